import type { Placement, Residual } from "#api/survey-types";
import { byQuality } from "../model/fixes.ts";
import { yawOf } from "../model/poses.ts";
import { type Child, type Figure, figures, h, list, table } from "../ui/dom.ts";
import { count, degrees, fixed, metres, sentence } from "../ui/format.ts";
import { palette } from "../view/palette.ts";

const WORST_SHOWN = 8;

const distanceOf = ({ placed, reference: [x, y] }: Residual) => Math.hypot(placed[0] - x, placed[1] - y);

function offsetsOf({ offsets }: Placement): Figure[] {
  if (!offsets) return [];
  const { clock, antenna, clockUncertainty, antennaUncertainty } = offsets;
  const doubt = (uncertainty?: number) => (uncertainty === undefined ? "" : ` ± ${fixed(uncertainty, 2)}`);
  return [
    ["Clock offset", `${fixed(clock, 2)}${doubt(clockUncertainty)} s`],
    ["Antenna", `${antenna.map((along) => fixed(along, 2)).join(", ")}${doubt(antennaUncertainty)} m`],
  ];
}

function accuracyOf({ horizontalAccuracy, verticalAccuracy }: Placement): (Figure | false)[] {
  return [
    horizontalAccuracy !== undefined && ["Accuracy in plan", metres(horizontalAccuracy)],
    verticalAccuracy !== undefined && ["Accuracy in height", metres(verticalAccuracy)],
  ];
}

/** It is the key to the points' colours on the map too. */
function qualitiesOf(residuals: Residual[]): Child {
  if (residuals.every(({ sigma }) => sigma === undefined)) return false;
  const rows = byQuality(residuals).map(({ name, colour, residuals: own }) => {
    const ring = h("span", { ariaHidden: "true" }, "○ ");
    ring.style.color = palette.value[colour];
    const distances = Float64Array.from(own, distanceOf).sort();
    return [h("span", {}, ring, name), count(own.length), fixed(distances[own.length >> 1], 2)];
  });
  return table(["Stated accuracy", "Points", "Median residual, m"], rows);
}

/** How well a placement fits. */
export function residualsOf(placed: Placement): Child[] {
  const { residuals, rmse, turnUncertainty, warnings, pose } = placed;
  const checked = residuals.some(({ leaveOneOut }) => leaveOneOut);
  const worst = residuals.toSorted((a, b) => distanceOf(b) - distanceOf(a)).slice(0, WORST_SHOWN);
  const rowOf = (one: Residual) => [
    `${one.point}`,
    `${one.tree ?? "–"}`,
    fixed(distanceOf(one), 3),
    one.inlier ? "yes" : "no",
    ...(checked ? [one.leaveOneOut ? fixed(Math.hypot(...one.leaveOneOut), 3) : "–"] : []),
  ];
  return [
    list("warnings", warnings.map(sentence)),
    figures([
      ...accuracyOf(placed),
      ["Residual RMSE", metres(rmse, 3)],
      ["Points used", `${count(residuals.filter(({ inlier }) => inlier).length)} of ${count(residuals.length)}`],
      ["Rotation", `${degrees(yawOf(pose), 2)} ± ${degrees(turnUncertainty, 2)}`],
      ...offsetsOf(placed),
    ]),
    qualitiesOf(residuals),
    h("h2", {}, residuals.length > WORST_SHOWN ? "Largest residuals" : "Residuals"),
    table(["Point", "Tree", "Metres", "Used", ...(checked ? ["Leave-one-out"] : [])], worst.map(rowOf)),
  ];
}
