import { computed, signal } from "@preact/signals-core";
import type { Moment } from "./moments.ts";
import type { Recording } from "./recording.ts";

/** The run on screen: the one being computed once it has a map, else the last that finished. */
export const recording = signal<Recording | undefined>(undefined);
export const moments = computed(() => recording.value?.moments.value ?? []);
export const outcome = computed(() => recording.value?.outcome.value);
export const placement = computed(() => recording.value?.placement.value);

/** The timeline's cursor. */
export const position = signal(0);
export const moment = computed<Moment | undefined>(() => moments.value[position.value] ?? moments.value.at(-1));

/** The map glides between two moments: `share` runs from 0 at `from` to 1 at `to`. */
export const glide = signal<{ from: Moment; to: Moment; share: number } | undefined>(undefined);

export const selectedTree = signal<number | undefined>(undefined);

export const viewMode = signal<"top" | "orbit">("top");
export const colourBy = signal<"time" | "scatter">("time");
export const layers = signal({ detections: true, trees: true, path: true, correction: true, area: true, grid: true });

/** Where the before/after divider stands, as a share of the stage's width. */
export const swipe = signal<number | undefined>(undefined);

/** Its tint would make the two sides of the divider differ for no reason. */
export const areaShown = computed(() => layers.value.area && swipe.value === undefined);
