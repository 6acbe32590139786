import type { Pose, Vector } from "#api/types";
import type { Pair } from "../model/pairs.ts";
import { applied } from "../model/poses.ts";
import { drawScaleBar, freshContext, traceCircles } from "../view/canvas.ts";
import { palette } from "../view/palette.ts";

/** The target's stems as rings and the others as dots. They coincide where the pose is right. */
export function plotStems(
  canvas: HTMLCanvasElement,
  { target, centre, size }: Pick<Pair, "target" | "centre" | "size">,
  stems: Vector[],
): void {
  const context = freshContext(canvas);
  const side = canvas.clientWidth;
  const scale = side / size;
  const pixelOf = ([x, y]: Vector) => [side / 2 + scale * (x - centre[0]), side / 2 - scale * (y - centre[1])];
  const trace = (points: Vector[], radius: number) => traceCircles(context, points.map(pixelOf), radius);
  const radius = Math.max(2.4, side / 80, 0.75 * scale);
  Object.assign(context, { strokeStyle: palette.value.first, fillStyle: palette.value.last });
  trace(target, radius);
  context.stroke();
  trace(stems, radius / 2);
  context.fill();
  drawScaleBar(context, side, scale);
}

export const plotPair = (canvas: HTMLCanvasElement, pair: Pair, pose: Pose) =>
  plotStems(
    canvas,
    pair,
    pair.source.map((stem) => applied(pose, stem)),
  );
