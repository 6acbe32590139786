import type { Placement } from "#api/survey-types";
import type { LocatedRun, Tree, Vector } from "#api/types";
import { meanOf } from "../model/detections.ts";
import { minus, positionOf } from "../model/poses.ts";
import type { Sketch } from "../model/scenery.ts";

/** A located path among the trees that it was sought in. */
export function sketchOf({ statuses, poses }: LocatedRun, trees: Tree[], placement?: Placement): Omit<Sketch, "title"> {
  const stems = trees
    .filter(({ felledFrame, piece }) => felledFrame === undefined && piece === (placement?.piece ?? piece))
    .map(({ position }) => position);
  const origin = meanOf(Float64Array.from(stems.flat()));
  const paths: Vector[][] = [];
  for (const [frame, status] of statuses.entries()) {
    if (status === "lost") continue;
    if (frame === 0 || statuses[frame - 1] === "lost") paths.push([]);
    paths.at(-1)?.push(minus(positionOf(poses, frame), origin));
  }
  return {
    cloud: [],
    stems: stems.map((stem) => minus(stem, origin)),
    paths,
    located: { frames: statuses.length, found: paths.flat().length },
  };
}
