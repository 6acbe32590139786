// What the camera can be asked to show, each as points of the view.
import type { Vector } from "#api/types";
import type { Mapping } from "../model/mapping.ts";
import type { Moment } from "../model/moments.ts";
import { hasPath } from "../model/paths.ts";
import { framesOfPieces, piecesOfPeaks } from "../model/pieces.ts";
import { mixed, plus, positionOf, vectorAt } from "../model/poses.ts";
import type { Sketch, Terrain } from "../model/scenery.ts";
import { centreOfTree } from "../model/smear.ts";
import type { Glide } from "../model/state.ts";

/** Metres around the path. */
const NEARBY = 25;

export const pathOf = ({ poses }: Moment, first: number, last: number) =>
  Array.from({ length: last - first + 1 }, (_, step) => positionOf(poses, first + step));

/** A plot may reach well past its trees. */
function cornersOf(terrain: Terrain | undefined, tree: Vector | undefined): Vector[] {
  if (!terrain) return [];
  const { first, cellSize, columns, heights } = terrain;
  const corner: Vector = [...first, tree?.[2] ?? heights.find((height) => !Number.isNaN(height)) ?? 0];
  return [corner, plus(corner, [cellSize * columns, (cellSize * heights.length) / columns, 0])];
}

/** The trees and the path as they stand last: of one piece, or else of all. */
export function extentOf(shown: Mapping, piece?: number): Vector[] {
  const [latest, map] = [shown.moments.peek().at(-1), shown.outcome.peek()?.map];
  if (!latest) return [];
  const trees = Array.from({ length: latest.peaks.length / 3 }, (_, tree) => vectorAt(latest.peaks, 3 * tree));
  const path = !map || hasPath(map) ? pathOf(latest, 0, shown.frames - 1) : [];
  if (map?.registered) return [...trees, ...cornersOf(shown.scenery?.terrain, trees.at(0))];
  if (!map || piece === undefined) return [...trees, ...path];
  return [
    ...trees.filter((_, tree) => map.trees[tree].piece === piece),
    ...path.filter((_, frame) => map.pieceOfFrame[frame] === piece),
  ];
}

/** While the run is under way its pieces lie far apart, and all of them in view would be specks. */
export function extentOfLongestPiece(moment: Moment): Vector[] {
  const frames = framesOfPieces(moment).reduce((a, b) => (b.length > a.length ? b : a));
  const longest = moment.pieceOfFrame[frames[0]];
  const trees = piecesOfPeaks(moment).flatMap((piece, at) =>
    piece === longest ? [vectorAt(moment.peaks, 3 * at)] : [],
  );
  return [...trees, ...frames.map((frame) => positionOf(moment.poses, frame))];
}

/** Where a tree stands as the map glides. */
export function treeOnItsWay(shown: Mapping, tree: number, { from, to, share }: Glide): Vector | undefined {
  const [start, end] = [from, to].map((moment) => centreOfTree(shown, tree, moment));
  return start && end && mixed(start, end, share);
}

/** While sweeps are read, far stems are left out: they are few, and would make the rest small. */
export function extentOfSketch({ stems, paths, located }: Sketch): Vector[] {
  const path = paths.flat();
  if (located) return [...stems, ...path];
  return path.flatMap((place) => [-NEARBY, NEARBY].map((off) => plus(place, [off, off, 0])));
}
