// What there is to draw of a map that was made from points. All positions are in the view.
import type { Vector } from "#api/types";

/** Metres in one step of a point's height. */
export const HEIGHT_STEP = 0.2;

/** Points in an order of which every beginning is an even sample. */
export interface CloudPart {
  positions: Float32Array;
  /** Two bytes a point: its LAS class, and its height above the ground in steps. */
  looks: Uint8Array;
  /** The hue of each point's tree, or 0. */
  hues?: Uint8Array;
}

export interface Terrain {
  /** The centre of the first cell. */
  first: [x: number, y: number];
  cellSize: number;
  columns: number;
  /** By rows of rising y; NaN where no ground was seen. */
  heights: Float32Array;
}

export interface Scenery {
  cloud: CloudPart;
  terrain?: Terrain;
}

/** A picture that is no map yet: a recording while its sweeps are read, or a path in a stored map. */
export interface Sketch {
  title: string;
  cloud: CloudPart[];
  stems: Vector[];
  /** Unbroken stretches of the path. */
  paths: Vector[][];
  located?: { frames: number; found: number };
}

export const stepsOf = (height: number) => Math.max(0, Math.min(255, Math.round(height / HEIGHT_STEP)));

/** From 1 to 255. Steps of the golden ratio keep neighbouring ids, which often stand together, far apart. */
export const hueOf = (tree: number) => 1 + Math.floor(255 * ((tree * 0.6180339887498949) % 1));

const commonDivisor = (a: number, b: number): number => (b ? commonDivisor(b, a % b) : a);

/** Steps of this many places, round and round, visit each of `count` once and spread evenly (the golden ratio). */
export function evenStride(count: number): number {
  let stride = Math.max(1, Math.round(count * 0.6180339887498949));
  while (count > 1 && commonDivisor(count, stride) > 1) stride++;
  return stride;
}

/** NaN off the terrain. */
export function groundAt({ first, cellSize, columns, heights }: Terrain, x: number, y: number): number {
  const [column, row] = [Math.round((x - first[0]) / cellSize), Math.round((y - first[1]) / cellSize)];
  return column >= 0 && column < columns ? (heights[row * columns + column] ?? NaN) : NaN;
}
