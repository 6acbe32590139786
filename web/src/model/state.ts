import { computed, signal } from "@preact/signals-core";
import type { Mapping } from "./mapping.ts";
import type { Moment } from "./moments.ts";
import type { Sketch } from "./scenery.ts";

/** The run on screen: the one being computed once it has a map, else the last that finished. */
export const mapping = signal<Mapping | undefined>(undefined);
/** Shown in its place while there is one. */
export const sketch = signal<Sketch | undefined>(undefined);
export const moments = computed(() => mapping.value?.moments.value ?? []);
export const outcome = computed(() => mapping.value?.outcome.value);
export const placement = computed(() => mapping.value?.placement.value);

/** The timeline's cursor. */
export const position = signal(0);
export const moment = computed<Moment | undefined>(() => moments.value[position.value] ?? moments.value.at(-1));

/** The map glides between two moments: `share` runs from 0 at `from` to 1 at `to`. */
export interface Glide {
  from: Moment;
  to: Moment;
  share: number;
}
export const glide = signal<Glide | undefined>(undefined);

/** While the timeline plays from its start, the camera stays on this tree, whose smear is plain. */
export const touredTree = signal<number | undefined>(undefined);

export const selectedTree = signal<number | undefined>(undefined);

export const viewMode = signal<"top" | "orbit">("top");
/** The first two colour the detections, and the others the trees; "tree" colours the point cloud too. */
export type ColourBy = "time" | "scatter" | "dbh" | "height" | "tree" | "confidence" | "run" | "change";
export const colourBy = signal<ColourBy>("time");
export const layers = signal({
  detections: true,
  trees: true,
  path: true,
  correction: true,
  area: true,
  grid: true,
  cloud: true,
  terrain: true,
});
/** Metres above the ground at which the point cloud is cut off. */
export const ceiling = signal(Infinity);
export const scenery = computed(() => outcome.value && mapping.value?.scenery);

/** Where the before/after divider stands, as a share of the stage's width. */
export const swipe = signal<number | undefined>(undefined);

/** The cloud, the terrain and the measured stems take the place of the detections in 3D. They have only a final state. */
export const forestShown = computed(
  () =>
    viewMode.value === "orbit" &&
    scenery.value !== undefined &&
    moment.value?.stage === "result" &&
    swipe.value === undefined,
);

/** Its tint would make the two sides of the divider differ for no reason, and it has no heights to lie on a terrain. */
export const areaShown = computed(() => layers.value.area && swipe.value === undefined && !forestShown.value);
