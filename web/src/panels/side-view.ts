import type { Cloud } from "#api/survey-types";
import type { Tree } from "#api/types";
import { fixed } from "../ui/format.ts";
import { freshContext } from "../view/canvas.ts";
import { palette } from "../view/palette.ts";

/** Pixels above the top, for its label, and below the ground. */
const HEADROOM = 18;
const FOOTROOM = 5;

/** A tree from the side that shows its lean: its points, its stem curve, and its top, dashed if it is modelled. */
export function drawSideView(canvas: HTMLCanvasElement, tree: Tree, cloud?: Cloud): void {
  const { measured, height, heightSource } = tree;
  const context = freshContext(canvas);
  if (!measured || !cloud) return;
  const { points } = cloud;
  const { clientWidth: width, clientHeight: tall } = canvas;
  const highest = points.reduce((most, value, at) => (at % 3 === 2 ? Math.max(most, value) : most), height ?? 2);
  const scale = (tall - HEADROOM - FOOTROOM) / highest;
  const bearing = Math.atan2(measured.lean[1], measured.lean[0]);
  const middle = (Math.hypot(...measured.lean) * highest) / 2;
  const across = (x: number, y: number) => width / 2 + scale * (x * Math.cos(bearing) + y * Math.sin(bearing) - middle);
  const down = (z: number) => tall - FOOTROOM - scale * z;
  const { first, stem, ink, muted } = palette.value;

  Object.assign(context, { fillStyle: first, globalAlpha: 0.55 });
  for (let at = 0; at < points.length; at += 3) {
    context.fillRect(across(points[at], points[at + 1]) - 0.5, down(points[at + 2]) - 0.5, 1, 1);
  }

  Object.assign(context, { fillStyle: stem, strokeStyle: stem, globalAlpha: 1 });
  const edge = (side: number) =>
    measured.stemCurve.map((one) => [across(...one.offset) + (side * scale * one.diameter) / 2, down(one.height)]);
  context.beginPath();
  for (const [x, y] of [...edge(-1), ...edge(1).reverse()]) context.lineTo(x, y);
  context.fill();
  context.stroke();

  context.fillStyle = muted;
  context.fillRect(0, down(0), width, 1);
  if (height === undefined) return;
  Object.assign(context, { fillStyle: ink, strokeStyle: ink });
  context.setLineDash(heightSource === "modelled" ? [3, 3] : []);
  context.beginPath();
  for (const x of [4, width - 4]) context.lineTo(x, down(height));
  context.stroke();
  context.fillText(`${fixed(height, 1)} m`, 4, down(height) - 4);
}
