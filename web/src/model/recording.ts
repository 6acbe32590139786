import { signal } from "@preact/signals-core";
import type { Placement } from "#api/survey-types";
import type { Stand, Vector } from "#api/types";
import type { Engine } from "../worker/engine.ts";
import type { News, Outcome } from "../worker/protocol.ts";
import { type Detections, membersOf } from "./detections.ts";
import { type Moment, withMoment } from "./moments.ts";
import { minus, placeDetection, unapplied, vectorAt } from "./poses.ts";

/** One run as the page holds it. Its engine keeps the core's side, for placing, matching and export. */
export class Recording {
  readonly detections: Detections;
  readonly stand: Stand;
  /** The point of the map that the view measures from. */
  readonly origin: Vector;
  readonly frames: number;
  readonly moments = signal<Moment[]>([]);
  readonly outcome = signal<Outcome | undefined>(undefined);
  readonly placement = signal<Placement | undefined>(undefined);

  constructor(
    readonly title: string,
    readonly engine: Engine,
    start: Extract<News, { news: "start" }>,
  ) {
    this.detections = start.detections;
    this.stand = start.stand;
    this.origin = start.origin;
    this.frames = start.detections.numbers.length;
    this.add(start.moment);
  }

  add(moment: Moment): void {
    this.moments.value = withMoment(this.moments.value, moment);
  }

  numberOf(frame: number): number {
    return this.detections.numbers[frame];
  }

  /** The frame whose number is nearest. */
  frameOf(number: number): number {
    const { numbers } = this.detections;
    return numbers.reduce(
      (best, own, at) => (Math.abs(own - number) < Math.abs(numbers[best] - number) ? at : best),
      0,
    );
  }

  /** Where a final tree is in view. Before the end, one of its detections stands for it. */
  treeAt(tree: number, { stage, peaks, poses }: Moment): Vector | undefined {
    if (stage === "result") return vectorAt(peaks, 3 * tree);
    const members = this.outcome.value && membersOf(this.outcome.value.groups, tree);
    return members?.length ? placeDetection(poses, this.detections, members[members.length >> 1]) : undefined;
  }

  /** Where a place in real coordinates is in view, at a height of the view. */
  viewOf({ pose }: Placement, [east, north]: number[], height: number): Vector {
    const [x, y] = minus(unapplied(pose, [east, north, 0]), this.origin);
    return [x, y, height];
  }
}
