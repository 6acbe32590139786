import { signal } from "@preact/signals-core";
import type { Vector } from "#api/types";

/** While it is set, a click on the map gives a place of the view to `take`, and chooses no tree. */
export const pointing = signal<{ purpose: "boundary" | "tree"; take(place: Vector): void } | undefined>(undefined);

/** Of the boundary that is being drawn, in the view. */
export const corners = signal<Vector[]>([]);
