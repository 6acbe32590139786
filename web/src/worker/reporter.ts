import type { Run } from "#api/run";
import type { TreeMap } from "#api/tree-map";
import type { MapResult, MapState, Observer, Stage, Vector } from "#api/types";
import { groupByTree, prepareDetections } from "../model/detections.ts";
import type { Moment } from "../model/moments.ts";
import { place, vectorAt, viewPoints, viewPoses } from "../model/poses.ts";
import type { News, Outcome } from "./protocol.ts";

const PROGRESS_EVERY_MS = 60;

function tell(news: News, arrays: { buffer: ArrayBufferLike }[] = []): void {
  postMessage(news, { transfer: arrays.map(({ buffer }) => buffer as ArrayBuffer) });
}

let lastProgress = { stage: "", at: 0 };

export function tellProgress(stage: Stage | "reading", share: number): void {
  if (stage === lastProgress.stage && performance.now() - lastProgress.at < PROGRESS_EVERY_MS) return;
  lastProgress = { stage, at: performance.now() };
  tell({ news: "progress", stage, share });
}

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

/** Turns the core's states into what the page draws, and sends them as they come. */
export class Reporter implements Observer {
  private anchors = new Float64Array();
  private origin?: Vector;
  private last = { stage: "", step: 0 };

  constructor(private readonly run: Run) {}

  progress = tellProgress;

  state(state: MapState): void {
    if (this.origin) {
      tell({ news: "moment", moment: this.momentOf(state) });
      return;
    }
    const { stems, starts, numbers } = this.run.detections();
    const { detections, anchors } = prepareDetections(stems, starts, numbers);
    this.anchors = anchors;
    this.origin = place(state.poses, 0, vectorAt(anchors, 0));
    const start = { detections, stand: state.stand, origin: this.origin, moment: this.momentOf(state) };
    tell({ news: "start", ...start }, Object.values(detections));
  }

  outcomeOf(treeMap: TreeMap): Outcome {
    const { poses, treeOfDetection, ...map } = treeMap.result;
    const peaks = Float64Array.from(map.trees.flatMap(({ position }) => position));
    const { quality } = map.stages[map.stages.length - 1];
    return {
      map,
      moment: this.momentOf({ stage: "result", poses, peaks, quality }),
      groups: groupByTree(treeOfDetection, map.trees.length),
      scatter: scatterOf(treeMap.result),
      inventory: treeMap.inventory(),
    };
  }

  private momentOf(state: Omit<MapState, "stage" | "stand"> & Pick<Moment, "stage">): Moment {
    const { stage, quality, correction } = state;
    const origin = this.origin ?? [0, 0, 0];
    this.last = { stage, step: stage === this.last.stage ? this.last.step + 1 : 1 };
    const [poses, peaks] = [viewPoses(state.poses, this.anchors, origin), viewPoints(state.peaks, origin)];
    return { stage, step: this.last.step, poses, peaks, quality, correction };
  }
}
