import type { Pose, Vector } from "#api/types";
import { applied } from "../model/poses.ts";
import { drawScaleBar, freshContext, traceCircles } from "../view/canvas.ts";
import { palette } from "../view/palette.ts";

/** Two frames as the map has them, level, each measured from its own sensor. */
export interface Pair {
  source: Vector[];
  target: Vector[];
  /** The source's sensor from the target's. */
  offset: Vector;
  /** The square that the plots show. */
  centre: Vector;
  size: number;
}

/** The target's stems as rings and the source's, under a pose, as dots. They coincide where the pose is right. */
export function plotPair(canvas: HTMLCanvasElement, { source, target, centre, size }: Pair, pose?: Pose): void {
  const context = freshContext(canvas);
  const side = canvas.clientWidth;
  const scale = side / size;
  const pixelOf = ([x, y]: Vector) => [side / 2 + scale * (x - centre[0]), side / 2 - scale * (y - centre[1])];
  const trace = (points: Vector[], radius: number) => traceCircles(context, points.map(pixelOf), radius);
  const radius = Math.max(2.4, side / 80);
  Object.assign(context, { strokeStyle: palette.value.first, fillStyle: palette.value.last });
  trace(target, radius);
  context.stroke();
  trace(pose ? source.map((stem) => applied(pose, stem)) : [], radius / 2);
  context.fill();
  drawScaleBar(context, side, scale);
}
