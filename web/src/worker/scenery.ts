import type { TreeMap } from "#api/tree-map";
import type { Vector } from "#api/types";
import { minus } from "../model/poses.ts";
import { evenStride, groundAt, hueOf, type Scenery, stepsOf, type Terrain } from "../model/scenery.ts";

/** The exports hold all points and the finest terrain. These are for the screen. */
const MOST_POINTS = 6_000_000;
const MOST_CELLS = 40_000;

function terrainOf(treeMap: TreeMap, origin: Vector): Terrain | undefined {
  const grid = treeMap.terrain(MOST_CELLS);
  if (!grid?.heights.length) return;
  const { corner, cellSize, columns, heights } = grid;
  const first: Terrain["first"] = [corner[0] + cellSize / 2 - origin[0], corner[1] + cellSize / 2 - origin[1]];
  return { first, cellSize, columns, heights: heights.map((height) => height - origin[2]) };
}

export function sceneryOf(treeMap: TreeMap, origin: Vector): Scenery | undefined {
  const sample = treeMap.cloud(MOST_POINTS);
  if (!sample?.classes.length) return;
  const { points, classes, trees } = sample;
  const [terrain, shift, stride] = [
    terrainOf(treeMap, origin),
    minus(sample.origin, origin),
    evenStride(classes.length),
  ];
  const [positions, looks] = [new Float32Array(points.length), new Uint8Array(2 * classes.length)];
  const hues = new Uint8Array(classes.length);
  for (let to = 0, from = 0; to < classes.length; to++, from = (from + stride) % classes.length) {
    for (let axis = 0; axis < 3; axis++) positions[3 * to + axis] = points[3 * from + axis] + shift[axis];
    const ground = terrain ? groundAt(terrain, positions[3 * to], positions[3 * to + 1]) : NaN;
    hues[to] = trees[from] < 0 ? 0 : hueOf(trees[from]);
    looks[2 * to] = classes[from];
    looks[2 * to + 1] = stepsOf(positions[3 * to + 2] - (Number.isNaN(ground) ? 0 : ground));
  }
  return { cloud: { positions, looks, hues }, terrain };
}
