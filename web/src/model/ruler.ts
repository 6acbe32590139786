import { computed, signal } from "@preact/signals-core";
import type { Vector } from "#api/types";
import type { Moment } from "./moments.ts";
import { apart, mixed } from "./poses.ts";
import { centreOfTree } from "./smear.ts";
import { glide, mapping, moment } from "./state.ts";

/** One end of the ruler: a tree, which it follows along the timeline, or else a fixed place of the view. */
export type RulerEnd = number | Vector;

/** The ends that are set, while the ruler is out. */
export const ruler = signal<RulerEnd[] | undefined>(undefined);

function placesAt(when: Moment | undefined): Vector[] {
  const shown = mapping.value;
  if (!shown || !when) return [];
  const places = ruler.value?.map((end) => (typeof end === "number" ? centreOfTree(shown, end, when) : end));
  return places?.filter((place) => place !== undefined) ?? [];
}

/** Where the ends are drawn, as the map glides. */
export const rulerPlaces = computed(() => {
  if (!glide.value) return [];
  const { from, to, share } = glide.value;
  const starts = placesAt(from);
  return placesAt(to).map((end, at) => mixed(starts[at] ?? end, end, share));
});

/** Horizontal, in metres, in the timeline's state. */
export const rulerLength = computed(() => {
  const [from, to] = placesAt(moment.value);
  return to && apart(from, to);
});

/** A third end starts anew. */
export function setRulerEnd(end: RulerEnd): void {
  ruler.value = ruler.value?.length === 1 ? [...ruler.value, end] : [end];
}
