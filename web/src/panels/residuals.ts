import type { Placement, Residual } from "#api/survey-types";
import { yawOf } from "../model/poses.ts";
import { type Child, type Figure, figures, h, list, table } from "../ui/dom.ts";
import { count, degrees, fixed, metres, sentence } from "../ui/format.ts";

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

/** How well a placement fits. */
export function residualsOf(placed: Placement): Child[] {
  const { residuals, rmse, turnUncertainty, warnings, pose } = placed;
  const worst = residuals.toSorted((a, b) => distanceOf(b) - distanceOf(a)).slice(0, WORST_SHOWN);
  const rowOf = (one: Residual) => [
    `${one.point}`,
    `${one.tree ?? "–"}`,
    fixed(distanceOf(one), 3),
    one.inlier ? "yes" : "no",
  ];
  return [
    list("warnings", warnings.map(sentence)),
    figures([
      ["Residual RMSE", metres(rmse, 3)],
      ["Points used", `${count(residuals.filter(({ inlier }) => inlier).length)} of ${count(residuals.length)}`],
      ["Rotation", `${degrees(yawOf(pose), 2)} ± ${degrees(turnUncertainty, 2)}`],
      ...offsetsOf(placed),
    ]),
    h("h2", {}, residuals.length > WORST_SHOWN ? "Largest residuals" : "Residuals"),
    table(["Point", "Tree", "Metres", "Used"], worst.map(rowOf)),
  ];
}
