import { effect, signal } from "@preact/signals-core";
import type { ReferencePoint } from "#api/survey-types";
import { outcome, selectedTree } from "../model/state.ts";
import { byId, fill, h, list } from "../ui/dom.ts";
import { fixed } from "../ui/format.ts";

/** The project's control points, or those that have been typed and do not place the map yet. */
export const controlPoints = signal<ReferencePoint[]>([]);

/** The form for typing control points, and their list. `use` gets them after each change. */
export function bindControlPoints(use: (points: ReferencePoint[]) => void): void {
  const [tree, east, north] = ["tree", "east", "north"].map((name) => byId<HTMLInputElement>(`control-${name}`));
  const change = (points: ReferencePoint[]) => {
    controlPoints.value = points;
    use(points);
  };
  const rowOf = (point: ReferencePoint) => {
    const name =
      point.tree === undefined
        ? `map point ${point.onMap?.map((along) => fixed(along, 1)).join(", ")}`
        : `tree ${point.tree}`;
    const onclick = () => change(controlPoints.value.filter((other) => other !== point));
    return [
      h("span", {}, `${name}: ${point.position.join(", ")}`),
      h("button", { type: "button", className: "link", ariaLabel: `Remove ${name}`, onclick }, "Remove"),
    ];
  };
  effect(() => fill(byId("control-list"), list("control-points", controlPoints.value.map(rowOf))));
  effect(() => {
    tree.value = `${selectedTree.value ?? ""}`;
  });
  // The form then refuses an id that the map does not have.
  effect(() => {
    tree.max = `${(outcome.value?.map.trees.length ?? 0) - 1}`;
  });
  byId("control-form").addEventListener("submit", (event) => {
    event.preventDefault();
    const point: ReferencePoint = { tree: tree.valueAsNumber, position: [east.valueAsNumber, north.valueAsNumber] };
    east.value = north.value = "";
    change([...controlPoints.value.filter((other) => other.tree !== point.tree), point]);
  });
}
