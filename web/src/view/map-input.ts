import { pointing } from "../model/pointing.ts";
import { ruler, setRulerEnd } from "../model/ruler.ts";
import { mapping, moment, moments, outcome } from "../model/state.ts";
import { chooseTree } from "../panels/close-up.ts";
import { byId } from "../ui/dom.ts";
import type { Pixel } from "./cameras.ts";
import { STEM_HEIGHT } from "./tree-layer.ts";
import type { Viewer } from "./viewer.ts";

const REACH_PIXELS = 16;
const SNAP_PIXELS = 9;
const CLICK_SLOP_PIXELS = 5;
const KEY_STEP_PIXELS = 60;
const KEYS: Record<string, [right: number, up: number, zoom: number]> = {
  ArrowLeft: [-KEY_STEP_PIXELS, 0, 1],
  ArrowRight: [KEY_STEP_PIXELS, 0, 1],
  ArrowUp: [0, KEY_STEP_PIXELS, 1],
  ArrowDown: [0, -KEY_STEP_PIXELS, 1],
  "+": [0, 0, 1.5],
  "=": [0, 0, 1.5],
  "-": [0, 0, 1 / 1.5],
};

function distanceToLine([x, y]: Pixel, [ax, ay]: Pixel, [bx, by]: Pixel): number {
  const [dx, dy] = [bx - ax, by - ay];
  const along = Math.min(1, Math.max(0, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy) || 0));
  return Math.hypot(x - ax - along * dx, y - ay - along * dy);
}

function treeNear({ cameras, divider }: Viewer, pixel: Pixel, reach: number): number | undefined {
  const shown = pixel[0] < (divider ?? 0) ? moments.value[0] : moment.value;
  let nearest: number | undefined;
  for (const { id } of outcome.value?.map.trees ?? []) {
    const tree = shown && mapping.value?.treeAt(id, shown);
    const foot = tree && cameras.project(tree);
    const top = tree && cameras.project([tree[0], tree[1], tree[2] + STEM_HEIGHT / 2]);
    const distance = foot && top ? distanceToLine(pixel, foot, top) : Infinity;
    if (distance < reach) [nearest, reach] = [id, distance];
  }
  return nearest;
}

/** Chooses the tree within reach of a pixel. With the ruler out it sets an end instead, on that tree or else there. */
function pointAt(viewer: Viewer, pixel: Pixel, reach: number): void {
  const tree = treeNear(viewer, pixel, reach);
  if (pointing.value) {
    const place = viewer.cameras.placeUnder(pixel);
    if (place) pointing.value.take(place);
  } else if (ruler.value) {
    const end = tree ?? viewer.cameras.placeUnder(pixel);
    if (end !== undefined) setRulerEnd(end);
  } else if (tree !== undefined) chooseTree(tree);
}

/** Choosing a tree by pointer or keyboard, and moving the view by keyboard. */
export function bindMapInput(viewer: Viewer): void {
  const map = byId("map");
  let pressed: Pixel = [0, 0];
  map.addEventListener("pointerdown", ({ clientX, clientY }) => {
    pressed = [clientX, clientY];
  });
  map.addEventListener("click", ({ clientX: x, clientY: y }) => {
    if (Math.hypot(x - pressed[0], y - pressed[1]) > CLICK_SLOP_PIXELS) return;
    pointAt(viewer, [x, y], ruler.value ? SNAP_PIXELS : REACH_PIXELS);
  });
  map.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { left, top, width, height } = viewer.stage;
    if (event.key in KEYS) viewer.cameras.nudge(...KEYS[event.key], event.shiftKey);
    else if (event.key === "Enter") pointAt(viewer, [left + width / 2, top + height / 2], Infinity);
    else if (event.key === "0") viewer.fit();
    else return;
    event.preventDefault();
  });
}
