import type { Correction, Quality, Stage, Vector } from "#api/types";

/** The two frames of a Go-ICP correction, level and measured from the earlier one's sensor. */
export interface Search {
  /** The earlier frame's stems. */
  target: Vector[];
  /** The later frame's stems where ICP ends when it starts from the odometry, and where Go-ICP put them. */
  icp: Vector[];
  found: Vector[];
  /** Metres between the two, on average. */
  miss: number;
}

/** Whether the two plots differ at a glance. The timeline stays on those. */
export const isTelling = (search?: Search) => search !== undefined && search.miss > 0.75;

/** One real state of the map, measured from the view's origin. */
export interface Moment {
  /** "placed" is the finished map before a reference adjusts it. */
  stage: Stage | "placed" | "result";
  /** Counts from 1 within its stage. */
  step: number;
  poses: Float32Array;
  pieceOfFrame: Int32Array;
  /** x y z of each tree as it stands so far. */
  peaks: Float32Array;
  quality: Quality;
  /** How much sharper or more blurred it is than the state before, as a share of the odometry's figure. */
  change: number;
  /** One that was kept. A refused one changes nothing, and so makes no moment. */
  correction?: Correction;
  search?: Search;
}

/** Holds 28,000 frames in 110 states. */
const BUDGET_BYTES = 128 * 2 ** 20;

const SHORTEST_DWELL_MS = 160;
const LONGEST_DWELL_MS = 2400;
/** For a change as large as the odometry's whole figure. */
const FULL_CHANGE_MS = 14_000;
/** Long enough to compare two plots. */
const SEARCH_DWELL_MS = 2800;

export function changeOf(quality: Quality, before: Quality, odometry: Quality): number {
  const share = (figure: "rmse" | "blur") => Math.abs(quality[figure] - before[figure]) / odometry[figure] || 0;
  return Math.min(1, Math.max(share("rmse"), share("blur")));
}

/** How long a moment stays while the timeline plays: the time goes to where the map changes. */
export const dwellMs = ({ change, search }: Moment) =>
  isTelling(search) ? SEARCH_DWELL_MS : Math.min(LONGEST_DWELL_MS, SHORTEST_DWELL_MS + FULL_CHANGE_MS * change);

const bytesOf = (moments: Moment[]) =>
  moments.reduce((sum, { poses, peaks }) => sum + poses.byteLength + peaks.byteLength, 0);

/** The inner moment whose neighbours lie closest together, so that what is left stays evenly spread. */
function leastMissed(moments: Moment[]): number {
  const gaps = moments.map(({ stage, search }, at) => {
    const [before, after] = [moments[at - 1], moments[at + 1]];
    return !search && before?.stage === stage && after?.stage === stage ? after.step - before.step : Infinity;
  });
  const least = Math.min(...gaps);
  return least === Infinity ? -1 : gaps.lastIndexOf(least);
}

/** Adds a moment. Past the budget the timeline skips states; each stage keeps its first and last, and Go-ICP its own. */
export function withMoment(moments: Moment[], moment: Moment, budget = BUDGET_BYTES): Moment[] {
  const kept = [...moments, moment];
  while (bytesOf(kept) > budget) {
    const spare = leastMissed(kept);
    if (spare < 0) break;
    kept.splice(spare, 1);
  }
  return kept;
}
