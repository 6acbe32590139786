import { batch, computed, signal } from "@preact/signals-core";
import type { Remote } from "comlink";
import type { Placement, Point } from "#api/survey-types";
import type { Stand, Vector } from "#api/types";
import type { Engine } from "../worker/engine.ts";
import type { Decided, Finished, Job, News, Outcome, Shape } from "../worker/protocol.ts";
import type { Service } from "../worker/worker.ts";
import { type Detections, membersOf } from "./detections.ts";
import { type Moment, withMoment } from "./moments.ts";
import { hasPath } from "./paths.ts";
import { withPiecesInPlace } from "./pieces.ts";
import { applied, minus, placeDetection, unapplied, vectorAt, viewPoints } from "./poses.ts";
import type { Scenery, Sketch } from "./scenery.ts";

/** Metres, for a map whose frames gave none. */
const USUAL_SPACING = 3.5;
/** Keeps the unadjusted map on screen for about a second while the timeline plays. */
const PLACED_CHANGE = 0.06;

/** A project as the page shows it. Its engine holds the project itself, and takes every decision. */
export class Mapping {
  readonly detections: Detections;
  readonly stand: Stand;
  /** The point of the map that the view measures from. */
  readonly origin: Vector;
  readonly frames: number;
  readonly moments = signal<Moment[]>([]);
  readonly outcome = signal<Outcome | undefined>(undefined);
  readonly decided = signal<Decided | undefined>(undefined);
  readonly placement = computed(() => this.decided.value?.decisions.placement);
  /** A tree at which the odometry's smear is plain to see, if there is one. */
  smearedTree?: number;
  scenery?: Scenery;
  located?: Omit<Sketch, "title">;
  /** The job that made it, while that has files which can be read again. */
  source?: Job;
  /** Its index among the open plots, if it is one of them. */
  plot?: number;
  /** The result before any adjustment, if the page has seen it. */
  private unadjusted?: Moment;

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

  finish(job: Job, { outcome, decided, scenery, located, onlySaved }: Finished): void {
    // A plot or a stem map goes through no stage, and a saved result comes without its history.
    if (!hasPath(outcome.map) || this.moments.value[0].stage === "result") this.moments.value = [];
    this.moments.value = this.moments.value.map((moment) => withPiecesInPlace(moment, outcome.moment));
    this.add(outcome.moment);
    if (!decided.decisions.placement?.adjusted) this.unadjusted = outcome.moment;
    this.scenery = scenery;
    this.located = located;
    this.plot = job.plot;
    this.source = onlySaved || job.task === "locate" ? undefined : job;
    this.show(outcome, decided);
  }

  private show(outcome: Finished["outcome"], decided: Decided): void {
    const { inventory, thinning, changes, map } = decided;
    // Edits add trees.
    const peaks = viewPoints(
      map.trees.flatMap(({ position }) => position),
      this.origin,
    );
    const moment = peaks.length === outcome.moment.peaks.length ? outcome.moment : { ...outcome.moment, peaks };
    batch(() => {
      if (moment !== outcome.moment) this.moments.value = [...this.moments.value.slice(0, -1), moment];
      this.decided.value = decided;
      this.outcome.value = { ...outcome, moment, inventory, thinning, changes, map: { ...outcome.map, ...map } };
    });
  }

  /** The timeline then ends with the step from the unadjusted map to the adjusted one. */
  private reshape({ outcome, scenery, located }: Shape, decided: Decided): void {
    const adjusted = decided.decisions.placement?.adjusted;
    if (!adjusted) this.unadjusted = outcome.moment;
    const history = this.moments.value.filter(({ stage }) => stage !== "placed" && stage !== "result");
    const before: Moment[] =
      adjusted && this.unadjusted ? [{ ...this.unadjusted, stage: "placed", change: PLACED_CHANGE }] : [];
    this.scenery = scenery;
    this.located = located;
    batch(() => {
      this.moments.value = [...history, ...before, { ...outcome.moment, change: adjusted ? 1 : 0 }];
      this.show(outcome, decided);
    });
  }

  /**
   * Shows the project as a decision leaves it. Gives the attempt instead, if a reference was refused. `places` is for a
   * decision that may adjust the map, or undo that.
   */
  async decide(
    decision: (service: Remote<Service>) => Promise<Decided | { refused: Placement }>,
    places = false,
  ): Promise<Placement | undefined> {
    const answer = await this.engine.ask(decision);
    if ("refused" in answer) return answer.refused;
    const outcome = this.outcome.peek();
    const { placement } = answer.decisions;
    if (places && (placement?.adjusted || this.placement.peek()?.adjusted))
      this.reshape(await this.engine.ask((service) => service.shape(placement)), answer);
    else if (outcome) this.show(outcome, answer);
  }

  write(name: string): Promise<Blob> {
    return this.engine.ask((service) => service.write(name));
  }

  /** Metres between neighbouring stems, for the sizes of symbols. */
  get spacing(): number {
    return this.stand.spacing || USUAL_SPACING;
  }

  /** The piece to look at first: the placed one, or else the one with most trees. */
  get mainPiece(): number | undefined {
    const map = this.outcome.value?.map;
    if (!map?.trees.length) return undefined;
    const trees = new Uint32Array(map.pieces);
    for (const { piece } of map.trees) trees[piece]++;
    return this.placement.value?.piece ?? trees.reduce((best, own, piece) => (own > trees[best] ? piece : best), 0);
  }

  numberOf(frame: number): number {
    return this.detections.numbers[frame];
  }

  /** Counted from 0. */
  runOf(frame: number): number {
    return this.outcome.value?.map.runStarts.filter((start) => start <= frame).length ?? 0;
  }

  /** Frame numbers repeat between runs. */
  nameOf(frame: number): string {
    return `${this.numberOf(frame)}${this.outcome.value?.map.runStarts.length ? ` of run ${this.runOf(frame) + 1}` : ""}`;
  }

  /** Of the exports' CRS; empty while it is unknown. */
  get crsName(): string {
    return this.decided.value?.crsName ?? "";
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
    if (stage === "result" || stage === "placed")
      return 3 * tree < peaks.length ? vectorAt(peaks, 3 * tree) : undefined;
    const members = this.outcome.value && membersOf(this.outcome.value.groups, tree);
    return members?.length ? placeDetection(poses, this.detections, members[members.length >> 1]) : undefined;
  }

  /** Where a place of the map is in the exports. */
  exportedPlace(place: Vector): Point {
    const placement = this.placement.value;
    const [x, y] = placement ? applied(placement.pose, place) : place;
    return [x, y];
  }

  /** Where a place in real coordinates is in view, at a height of the view. */
  viewOf({ pose }: Placement, [east, north]: number[], height: number): Vector {
    const [x, y] = minus(unapplied(pose, [east, north, 0]), this.origin);
    return [x, y, height];
  }
}
