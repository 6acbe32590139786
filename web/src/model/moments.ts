import type { Correction, Quality, Stage } from "#api/types";

/** One real state of the map, measured from the view's origin. */
export interface Moment {
  stage: Stage | "result";
  /** Counts from 1 within its stage. */
  step: number;
  poses: Float32Array;
  /** x y z of each tree as it stands so far. */
  peaks: Float32Array;
  quality: Quality;
  correction?: Correction;
}

/** Holds 28,000 frames in 110 states. */
const BUDGET_BYTES = 128 * 2 ** 20;

function bytesOf(moments: Moment[]): number {
  const arrays = new Set(moments.flatMap(({ poses, peaks }) => [poses, peaks]));
  return [...arrays].reduce((sum, array) => sum + array.byteLength, 0);
}

/** The inner moment whose neighbours lie closest together, so that what is left stays evenly spread. */
function leastMissed(moments: Moment[]): number {
  const gaps = moments.map(({ stage }, at) => {
    const [before, after] = [moments[at - 1], moments[at + 1]];
    return before?.stage === stage && after?.stage === stage ? after.step - before.step : Infinity;
  });
  const least = Math.min(...gaps);
  return least === Infinity ? -1 : gaps.lastIndexOf(least);
}

/** Adds a moment. Past the budget the timeline skips states; each stage keeps its first and last. */
export function withMoment(moments: Moment[], moment: Moment, budget = BUDGET_BYTES): Moment[] {
  const previous = moments.at(-1);
  const unmoved = previous && moment.correction && moment.correction.outcome !== "accepted";
  const kept = [...moments, unmoved ? { ...moment, poses: previous.poses, peaks: previous.peaks } : moment];
  while (bytesOf(kept) > budget) {
    const spare = leastMissed(kept);
    if (spare < 0) break;
    kept.splice(spare, 1);
  }
  return kept;
}
