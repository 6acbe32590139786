import { effect, signal } from "@preact/signals-core";
import type { Cloud } from "#api/survey-types";
import type { Tree } from "#api/types";
import { mapping, selectedTree } from "../model/state.ts";
import { drawScaleBar, freshContext, traceCircles } from "../view/canvas.ts";
import { palette } from "../view/palette.ts";

/** Metres from the middle to the edge, at least. */
const LEAST_REACH = 0.12;

/** The chosen tree's points: all of them, and those at breast height as x and y from the centre of its circle. */
export const treePoints = signal<{ slice: Float32Array; cloud?: Cloud } | undefined>(undefined);

export function fetchTreePoints(): void {
  effect(() => {
    const [shown, tree] = [mapping.value, selectedTree.value];
    let wanted = true;
    treePoints.value = undefined;
    if (tree === undefined || !shown?.scenery) return;
    shown.engine
      .ask((service) => service.closeUp(tree))
      .then((points) => {
        if (wanted) treePoints.value = points;
      })
      // The map has been closed.
      .catch(() => {});
    return () => {
      wanted = false;
    };
  });
}

/** The points with the fitted circle, so that a diameter can be checked by eye. */
export function drawSlice(canvas: HTMLCanvasElement, size: number, points: Float32Array, { dbh }: Tree): void {
  const context = freshContext(canvas);
  const scale = size / 2 / Math.max(LEAST_REACH, dbh ? 0.9 * dbh : 0.5);
  const pixels = Array.from({ length: points.length / 2 }, (_, at) => [
    size / 2 + scale * points[2 * at],
    size / 2 - scale * points[2 * at + 1],
  ]);
  Object.assign(context, { fillStyle: palette.value.first, strokeStyle: palette.value.stem, lineWidth: 1.5 });
  traceCircles(context, pixels, pixels.length > 600 ? 0.9 : 1.4);
  context.fill();
  if (dbh) {
    traceCircles(context, [[size / 2, size / 2]], (scale * dbh) / 2);
    context.stroke();
  }
  drawScaleBar(context, size, scale);
}
