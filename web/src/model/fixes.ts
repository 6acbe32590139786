import type { Residual } from "#api/survey-types";

/** Reference points by the deviation that they state, from the best to the worst. `colour` names one of the palette. */
const QUALITIES = [
  { name: "Up to 15 cm", colour: "area", holds: (sigma?: number) => sigma !== undefined && sigma <= 0.15 },
  { name: "Up to 1 m", colour: "first", holds: (sigma?: number) => sigma !== undefined && sigma <= 1 },
  { name: "Over 1 m", colour: "last", holds: (sigma?: number) => sigma !== undefined },
  { name: "Not stated", colour: "first", holds: () => true },
] as const;

/** Only the qualities that occur. */
export function byQuality(residuals: Residual[]) {
  const qualities = residuals.map(({ sigma }) => QUALITIES.findIndex(({ holds }) => holds(sigma)));
  return QUALITIES.map(({ name, colour }, quality) => ({
    name,
    colour,
    residuals: residuals.filter((_, at) => qualities[at] === quality),
  })).filter((group) => group.residuals.length);
}
