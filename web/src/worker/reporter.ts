import type { Project } from "#api/project";
import type { Stemslam } from "#api/stemslam";
import type { TreeMap } from "#api/tree-map";
import type { Correction, Detections, MapResult, MapState, Observer, Quality, Vector } from "#api/types";
import { groupByTree, prepareDetections } from "../model/detections.ts";
import { changeOf, type Moment } from "../model/moments.ts";
import { place, vectorAt, viewPoints, viewPoses } from "../model/poses.ts";
import { tell, tellProgress } from "./news.ts";
import type { Outcome, StandTables } from "./protocol.ts";
import { searchOf } from "./search.ts";

/** For a plot, which goes through no stage. */
const NO_QUALITY: Quality = { blur: 0, blur3d: 0, dimension: 0, dimension3d: 0, rmse: 0, stepError: 0 };

/** The range leaves out the extreme twentieth at each end, so that a few trees do not flatten the colours. */
function scatterOf({ trees, treeOfDetection }: MapResult): Outcome["scatter"] {
  const sorted = Float64Array.from(trees, ({ rmse }) => rmse).sort();
  const low = sorted[Math.floor(0.05 * sorted.length)] ?? 0;
  const high = Math.max(low + 0.01, sorted[Math.floor(0.95 * sorted.length)] ?? 0);
  const levelOfTree = trees.map(({ rmse }) => 1 + 254 * Math.min(1, Math.max(0, (rmse - low) / (high - low))));
  const levels = new Uint8Array(treeOfDetection.length).map((_, at) =>
    treeOfDetection[at] < 0 ? 0 : levelOfTree[treeOfDetection[at]],
  );
  return { levels, range: [low, high] };
}

type State = Omit<MapState, "stage" | "stand"> & Pick<Moment, "stage">;

/** Turns the core's states into what the page draws, and sends them as they come. */
export class Reporter implements Observer {
  private anchors = new Float64Array();
  /** The point of the map that the view measures from. */
  origin: Vector = [0, 0, 0];
  private last?: Pick<Moment, "stage" | "step" | "quality">;
  private odometry?: Pick<MapState, "poses" | "quality">;
  private input?: Detections;
  private readonly corrections: Correction[] = [];

  constructor(
    private readonly stemslam: Stemslam,
    private readonly project: Project,
  ) {}

  progress = tellProgress;

  detections(input: Detections): void {
    this.input = input;
  }

  state(state: MapState): void {
    const { correction, poses } = state;
    if (correction) this.corrections.push(correction);
    if (correction && correction.outcome !== "accepted") return;
    if (!this.odometry || !this.input) {
      this.start(state);
      return;
    }
    const search =
      correction?.matcher === "go-icp"
        ? searchOf(this.stemslam, this.input, correction, { odometry: this.odometry.poses, corrected: poses })
        : undefined;
    tell({ news: "moment", moment: { ...this.momentOf(state), search } });
  }

  outcomeOf(treeMap: TreeMap): Omit<Outcome, keyof StandTables> {
    const { poses, treeOfDetection, ...map } = treeMap.result;
    const peaks = Float64Array.from(map.trees.flatMap(({ position }) => position));
    const quality = map.stages.at(-1)?.quality ?? NO_QUALITY;
    const result = { stage: "result", poses, pieceOfFrame: map.pieceOfFrame, peaks, quality } as const;
    // A saved result has no states before its last.
    if (!this.odometry) this.start({ ...result, stand: map.stand });
    this.input = undefined;
    return {
      map,
      moment: { ...this.momentOf(result), step: 1 },
      changes: treeMap.changes,
      corrections: this.corrections,
      groups: groupByTree(treeOfDetection, map.trees.length),
      scatter: scatterOf(treeMap.result),
    };
  }

  private start(state: State & Pick<MapState, "stand">): void {
    this.odometry = state;
    this.input ??= this.project.detections();
    const { stems, starts, numbers } = this.input;
    const { detections, anchors } = prepareDetections(stems, starts.slice(), numbers);
    this.anchors = anchors;
    this.origin = place(state.poses, 0, vectorAt(anchors, 0));
    const start = { detections, stand: state.stand, origin: this.origin, moment: this.momentOf(state) };
    tell({ news: "start", ...start }, Object.values(detections));
  }

  private momentOf(state: State): Moment {
    const { stage, pieceOfFrame, quality, correction } = state;
    const { last, odometry, origin } = this;
    const step = stage === last?.stage ? last.step + 1 : 1;
    const change = last && odometry ? changeOf(quality, last.quality, odometry.quality) : 0;
    const [poses, peaks] = [viewPoses(state.poses, this.anchors, origin), viewPoints(state.peaks, origin)];
    this.last = { stage, step, quality };
    return { stage, step, poses, pieceOfFrame, peaks, quality, change, correction };
  }
}
