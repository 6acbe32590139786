import { roundBelow, roundLength } from "../ui/format.ts";
import { palette } from "./palette.ts";

export const FONT = "Inter, system-ui, sans-serif";

/** Sizes a canvas for the screen's density and gives a cleared context that counts in CSS pixels. */
export function freshContext(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  context.reset();
  // Chromium can keep the old picture when a canvas is cleared and nothing is drawn, so draw what nobody can see.
  context.fillRect(0, 0, 0.1, 0.1);
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = `500 11px ${FONT}`;
  return context;
}

/** Makes them the current path. */
export function traceCircles(context: CanvasRenderingContext2D, pixels: number[][], radius: number): void {
  context.beginPath();
  for (const [x, y] of pixels) {
    context.moveTo(x + radius, y);
    context.arc(x, y, radius, 0, 2 * Math.PI);
  }
}

/** In the lower left corner of a square plot. */
export function drawScaleBar(context: CanvasRenderingContext2D, side: number, pixelsAMetre: number): void {
  const length = roundBelow((0.35 * side) / pixelsAMetre);
  context.fillStyle = palette.value.muted;
  context.fillRect(8, side - 9, length * pixelsAMetre, 1.5);
  context.fillText(roundLength(length), 8, side - 14);
}
