import { effect, signal, untracked } from "@preact/signals-core";
import type { Vector } from "#api/types";
import { POSE_SIZE, positionOf, vectorAt, yawOf } from "../model/poses.ts";
import {
  colourBy,
  glide,
  layers,
  moments,
  outcome,
  placement,
  recording,
  selectedTree,
  swipe,
  viewMode,
} from "../model/state.ts";
import { byId } from "../ui/dom.ts";
import { Cameras } from "./cameras.ts";
import { freshContext } from "./canvas.ts";
import { drawMarks } from "./marks.ts";
import { Pacer } from "./pacer.ts";
import { palette } from "./palette.ts";
import { Pen } from "./pen.ts";
import { MapRenderer, type Pane } from "./renderer.ts";

/** Metres. */
const SMALLEST_FIT = 30;
/** Pixels. */
const CLOSE_UP_WIDTH = 180;

/** Keeps the drawn map in step with the page's state. */
export class Viewer {
  readonly cameras: Cameras;
  /** The scale, and the direction of north on screen, as last drawn. */
  readonly framing = signal({ metresAPixel: 1, turn: 0 });
  readonly canvases = [byId<HTMLCanvasElement>("map-canvas"), byId<HTMLCanvasElement>("map-marks")];
  private readonly renderer: MapRenderer;
  private readonly pacer: Pacer;
  private readonly surface = byId("map");
  stage = new DOMRect();

  constructor(gl: WebGL2RenderingContext) {
    this.pacer = new Pacer(gl, this.draw, (busy) => this.surface.setAttribute("aria-busy", `${busy}`));
    this.cameras = new Cameras(this.surface, () => this.pacer.invalidate());
    this.renderer = new MapRenderer(gl, this.cameras);
    const sizes = new ResizeObserver(() => this.resize());
    for (const element of [this.surface, byId("stage")]) sizes.observe(element);
    gl.canvas.addEventListener("webglcontextrestored", () => this.pacer.invalidate());
    this.follow();
  }

  private follow(): void {
    effect(() => {
      this.renderer.setRecording(recording.value);
      this.cameras.movedByUser = false;
    });
    effect(() => {
      this.renderer.setOutcome(recording.value?.frames ?? 1, outcome.value);
      if (!this.cameras.movedByUser) untracked(() => this.fit());
    });
    effect(() => this.renderer.setColours(palette.value, colourBy.value === "scatter" && outcome.value !== undefined));
    placement.subscribe((placed) => {
      this.cameras.north = placed ? -yawOf(placed.pose) : 0;
      this.fit();
    });
    effect(() => this.cameras.setFromAbove(viewMode.value === "top"));
    for (const input of [glide, layers, swipe, palette, colourBy, outcome, placement, selectedTree]) {
      input.subscribe(() => this.pacer.invalidate());
    }
  }

  private resize(): void {
    const { clientWidth: width, clientHeight: height } = this.surface;
    this.stage = byId("stage").getBoundingClientRect();
    if (!width || !height || !this.stage.width || !this.stage.height) return;
    this.renderer.resize(width, height);
    this.cameras.resize(width, height, this.stage);
    if (!this.cameras.movedByUser) this.fit();
    this.pacer.drawNow();
  }

  /** Shows the whole map, and follows it again as it changes. */
  fit(): void {
    const latest = moments.value.at(-1);
    if (!latest) return;
    const covered = this.stage.width > 4 * CLOSE_UP_WIDTH ? CLOSE_UP_WIDTH : 0;
    const trees = Array.from({ length: latest.peaks.length / 3 }, (_, tree) => vectorAt(latest.peaks, 3 * tree));
    this.cameras.fit(
      [...trees, ...pathOf(latest.poses, 0, latest.poses.length / POSE_SIZE - 1)],
      SMALLEST_FIT,
      covered,
    );
    this.cameras.movedByUser = false;
  }

  showFrames(first: number, last: number): void {
    const latest = moments.value.at(-1);
    if (latest) this.show(pathOf(latest.poses, first, last));
  }

  showChosenTree(): void {
    const [tree, now] = [selectedTree.value, glide.value?.to];
    const place = tree !== undefined && now && recording.value?.treeAt(tree, now);
    if (place) this.show([place]);
  }

  private show(points: Vector[]): void {
    this.cameras.fit(points, SMALLEST_FIT);
    this.cameras.movedByUser = true;
  }

  /** The window's x of the before/after divider. */
  get divider(): number | undefined {
    return swipe.value === undefined ? undefined : Math.round(this.stage.left + swipe.value * this.stage.width);
  }

  readonly draw = (afresh: boolean, points: number): boolean => {
    const [shown, now, before] = [recording.value, glide.value, moments.value[0]];
    if (!shown || !now || !before) return true;
    const { cameras, divider } = this;
    const panes: Pane[] = [{ ...now, left: divider ?? 0, right: this.surface.clientWidth }];
    if (divider !== undefined) panes.push({ from: before, to: before, share: 1, left: 0, right: divider });
    if (afresh) {
      cameras.settle();
      this.framing.value = { metresAPixel: cameras.metresAPixel, turn: cameras.turn - cameras.north };
      const marks = freshContext(this.canvases[1]);
      drawMarks(new Pen(marks, cameras, palette.value), shown, now.to);
      marks.clearRect(0, 0, divider ?? 0, this.surface.clientHeight);
    }
    return this.renderer.draw(panes, layers.value, afresh, points);
  };
}

const pathOf = (poses: Float32Array, first: number, last: number) =>
  Array.from({ length: last - first + 1 }, (_, step) => positionOf(poses, first + step));
