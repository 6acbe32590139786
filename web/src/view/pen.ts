import type { Vector } from "#api/types";
import type { Cameras } from "./cameras.ts";
import { traceCircles } from "./canvas.ts";
import type { Palette } from "./palette.ts";

/** Draws marks of a fixed size in pixels at places on the map. */
export class Pen {
  constructor(
    private readonly context: CanvasRenderingContext2D,
    private readonly cameras: Cameras,
    readonly palette: Palette,
  ) {}

  get metresAPixel(): number {
    return this.cameras.metresAPixel;
  }

  /** For marks that have no height of their own. */
  get groundHeight(): number {
    return this.cameras.groundHeight;
  }

  lines(lines: Vector[][], colour: string, fillOpacity = 0): void {
    const { context } = this;
    context.beginPath();
    for (const line of lines) {
      const pixels = line.map((point) => this.cameras.project(point));
      if (pixels.includes(undefined)) fillOpacity = 0;
      for (const [at, pixel] of pixels.entries()) if (pixel) context[pixels[at - 1] ? "lineTo" : "moveTo"](...pixel);
    }
    Object.assign(context, { strokeStyle: colour, fillStyle: colour, lineWidth: 1.25, globalAlpha: fillOpacity });
    context.fill();
    context.globalAlpha = 1;
    context.stroke();
  }

  /** Filled, unless the line has a width. */
  circles(points: Vector[], radius: number, colour: string, lineWidth = 0): void {
    const { context } = this;
    traceCircles(
      context,
      points.map((point) => this.cameras.project(point)).filter((pixel) => pixel !== undefined),
      radius,
    );
    Object.assign(context, { strokeStyle: colour, fillStyle: colour, lineWidth });
    if (lineWidth) context.stroke();
    else context.fill();
  }

  label(point: Vector, text: string, colour: string, pixelsDown: number): void {
    const { context } = this;
    const pixel = this.cameras.project(point);
    if (!pixel) return;
    const [x, y, width] = [pixel[0], pixel[1] + pixelsDown, context.measureText(text).width + 12];
    context.beginPath();
    context.roundRect(x - width / 2, y - 9, width, 18, 5);
    Object.assign(context, { fillStyle: colour, textAlign: "center", textBaseline: "middle" });
    context.fill();
    context.fillStyle = this.palette.background;
    context.fillText(text, x, y + 0.5);
  }
}
