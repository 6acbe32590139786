import type { Point } from "#api/survey-types";
import type { Stand, Vector } from "#api/types";
import type { Moment } from "../model/moments.ts";
import { place, placeFrame, positionOf } from "../model/poses.ts";
import type { Recording } from "../model/recording.ts";
import { thinned } from "../model/smear.ts";
import { areaShown, layers, selectedTree } from "../model/state.ts";
import type { Pen } from "./pen.ts";

const ARC_STEPS = 48;
const MOST_RESIDUALS = 2000;

/** The outline of a frame's view cone, level with the sensor. */
function viewCone(poses: Float32Array, frame: number, { range, viewAngle, viewHeading, up }: Stand): Vector[] {
  const [x, y, z] = positionOf(poses, frame);
  const ahead = place(poses, frame, [
    Math.cos(viewHeading),
    up[2] * Math.sin(viewHeading),
    -up[1] * Math.sin(viewHeading),
  ]);
  const heading = Math.atan2(ahead[1] - y, ahead[0] - x);
  const arc = Array.from({ length: ARC_STEPS + 1 }, (_, step): Vector => {
    const angle = heading + viewAngle * (step / ARC_STEPS - 0.5);
    return [x + range * Math.cos(angle), y + range * Math.sin(angle), z];
  });
  return viewAngle > 1.99 * Math.PI ? arc : [[x, y, z], ...arc, [x, y, z]];
}

function markCorrection(pen: Pen, recording: Recording, { correction, poses }: Moment): void {
  if (!correction) return;
  const size = Math.min(4, Math.max(1.5, 1 / pen.metresAPixel));
  const sides = [
    { frame: correction.first, colour: pen.palette.first, ring: size / 3, radius: size, labelDown: 20 },
    { frame: correction.last, colour: pen.palette.last, ring: 0, radius: size / 2, labelDown: -20 },
  ];
  for (const { frame, colour, ring, radius } of sides) {
    pen.lines([viewCone(poses, frame, recording.stand)], colour, 0.07);
    pen.circles(placeFrame(poses, recording.detections, frame), radius, colour, ring);
  }
  for (const { frame, colour, labelDown } of sides) {
    pen.circles([positionOf(poses, frame)], 5, colour);
    pen.label(positionOf(poses, frame), `Frame ${recording.numberOf(frame)}`, colour, labelDown);
  }
}

function markPieces(pen: Pen, recording: Recording, { poses }: Moment): void {
  const map = recording.outcome.value?.map;
  if (!map || map.pieces < 2) return;
  for (let piece = 0; piece < Math.min(map.pieces, 40); piece++) {
    const frame = map.pieceOfFrame.indexOf(piece);
    if (frame >= 0) pen.label(positionOf(poses, frame), `Piece ${piece + 1}`, pen.palette.doubt, -16);
  }
}

function markArea(pen: Pen, { outcome, origin }: Recording, height: number): void {
  const inView = (ring: Point[]) => ring.map(([x, y]): Vector => [x - origin[0], y - origin[1], height]);
  pen.lines(outcome.value?.inventory.outlines.map(inView) ?? [], `${pen.palette.area}90`, 0.06);
}

function markResiduals(pen: Pen, recording: Recording, { peaks }: Moment, height: number): void {
  const placement = recording.placement.value;
  if (!placement) return;
  const pairs = thinned(placement.residuals, MOST_RESIDUALS).map(({ tree, placed, reference }) =>
    [placed, reference].map((end) =>
      recording.viewOf(placement, end, tree === undefined ? height : peaks[3 * tree + 2]),
    ),
  );
  pen.lines(pairs, pen.palette.first);
  const references = pairs.map(([, reference]) => reference);
  pen.circles(references, pairs.length > 300 ? 1.5 : 3.5, pen.palette.first, 1.25);
}

/** The few things that are drawn over the map: the correction, observed area, pieces, residuals and the chosen tree. */
export function drawMarks(pen: Pen, recording: Recording, moment: Moment): void {
  if (layers.value.correction) markCorrection(pen, recording, moment);
  if (moment.stage === "result") {
    if (areaShown.value) markArea(pen, recording, pen.groundHeight);
    markPieces(pen, recording, moment);
    markResiduals(pen, recording, moment, pen.groundHeight);
  }
  const chosen = selectedTree.value === undefined ? undefined : recording.treeAt(selectedTree.value, moment);
  if (chosen) {
    pen.circles([chosen], 11, pen.palette.background, 4);
    pen.circles([chosen], 11, pen.palette.ink, 2);
  }
}
