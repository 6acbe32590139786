import { effect } from "@preact/signals-core";
import { ruler, rulerLength } from "../model/ruler.ts";
import { mapping } from "../model/state.ts";
import { byId, fill, onClick, showWhen } from "../ui/dom.ts";
import { metres } from "../ui/format.ts";

function readingOf(): string {
  const [from, to] = ruler.value ?? [];
  if (from === undefined) return "Click the first point or tree";
  if (rulerLength.value === undefined) return "Click the second";
  const trees = typeof from === "number" && typeof to === "number" ? ` from tree ${from} to tree ${to}` : "";
  return `${metres(rulerLength.value)}${trees}`;
}

export function bindRuler(): void {
  const putAway = () => {
    ruler.value = undefined;
  };
  onClick("ruler-toggle", () => {
    ruler.value = ruler.value ? undefined : [];
  });
  byId("map").addEventListener("keydown", ({ key }) => key === "Escape" && putAway());
  mapping.subscribe(putAway);
  showWhen("ruler", () => ruler.value);
  effect(() => {
    byId("ruler-toggle").ariaPressed = `${ruler.value !== undefined}`;
    byId("map").classList.toggle("measuring", ruler.value !== undefined);
    fill(byId("ruler"), ruler.value && readingOf());
  });
}
