import { computed, effect, signal } from "@preact/signals-core";
import type { Tree } from "#api/types";
import { membersOf } from "../model/detections.ts";
import type { Moment } from "../model/moments.ts";
import { applied } from "../model/poses.ts";
import { smearOf, thinned } from "../model/smear.ts";
import { glide, moments, outcome, placement, recording, selectedTree } from "../model/state.ts";
import { byId, figures, fill, onClick, showWhen } from "../ui/dom.ts";
import { centimetres, count, fixed, metres } from "../ui/format.ts";
import { drawScaleBar, freshContext, traceCircles } from "../view/canvas.ts";
import { palette, rampColour } from "../view/palette.ts";

const MOST_DOTS = 900;
/** Metres from the middle to the edge. */
const LEAST_REACH = 0.3;
const MOST_REACH = 4;

const tree = computed(() => outcome.value?.map.trees[selectedTree.value ?? -1]);

/** What stays the same while the timeline runs. */
const subject = computed(() => {
  const [shown, groups] = [recording.value, outcome.value?.groups];
  if (!shown || !groups || !tree.value) return;
  const members = thinned(membersOf(groups, tree.value.id), MOST_DOTS);
  const smearAt = ({ poses }: Moment) => smearOf(members, shown.detections, poses);
  const before = smearAt(moments.value[0]);
  const reach = Math.min(MOST_REACH, Math.max(LEAST_REACH, 2.3 * before.scatter, 3 * tree.value.rmse));
  const times = members.map((detection) => shown.detections.frameOf[detection] / (shown.frames - 1));
  return { smearAt, before, reach, colours: times.map((time) => rampColour(palette.value.time, time)) };
});

function draw(canvas: HTMLCanvasElement, size: number): void {
  if (!subject.value || !glide.value || !size) return;
  const { smearAt, before, reach, colours } = subject.value;
  const { share } = glide.value;
  const [from, to] = [smearAt(glide.value.from), smearAt(glide.value.to)];
  const between = (start: number, end: number) => start + (end - start) * share;
  const context = freshContext(canvas);
  const scale = size / 2 / reach;
  const radius = size > 150 ? 1.5 : 1;
  const dots = (offsets: number[][], colour: string, globalAlpha: number) => {
    Object.assign(context, { fillStyle: colour, globalAlpha });
    traceCircles(
      context,
      offsets.map(([x, y]) => [size / 2 + scale * x, size / 2 - scale * y]),
      radius,
    );
    context.fill();
  };
  dots(before.offsets, palette.value.muted, 0.3);
  for (const [at, [x, y]] of from.offsets.entries()) {
    dots([[between(x, to.offsets[at][0]), between(y, to.offsets[at][1])]], colours[at], 0.85);
  }
  context.globalAlpha = 1;
  drawScaleBar(context, size, scale);
  fill(byId("smear"), `${fixed(before.scatter, 2)} → ${metres(to.scatter)}`);
}

function figuresOf({ position, observations, rmse, dbh, piece }: Tree): HTMLElement {
  const placed = placement.value?.piece === piece ? placement.value : undefined;
  const [x, y, z] = placed ? applied(placed.pose, position) : position;
  return figures([
    ["Detections", count(observations)],
    ["RMSE", metres(rmse, 3)],
    dbh !== undefined && ["Diameter", centimetres(dbh)],
    (outcome.value?.map.pieces ?? 1) > 1 && ["Piece", `${piece + 1}`],
    [placed ? "East" : "x", metres(x, 3)],
    [placed ? "North" : "y", metres(y, 3)],
    !recording.value?.stand.planar && ["z", metres(z, 3)],
  ]);
}

/** One tree's figures, and its detections as they contract from the odometry's smear, which stays in grey. */
export function bindCloseUp(): void {
  const canvas = byId<HTMLCanvasElement>("close-up-canvas");
  const size = signal(0);
  new ResizeObserver(() => {
    size.value = canvas.clientWidth;
  }).observe(canvas);
  showWhen("close-up", () => tree.value);
  onClick("close-up-close", () => {
    selectedTree.value = undefined;
  });
  effect(() => draw(canvas, size.value));
  effect(() => {
    if (!tree.value) return;
    fill(byId("close-up-title"), `Tree ${tree.value.id}`);
    fill(byId("close-up-figures"), figuresOf(tree.value));
  });
}
