import type { Correction, Matcher } from "#api/types";
import type { Moment } from "../model/moments.ts";

const UNKNOWN = "–";

export const fixed = (value: number, digits: number) => (Number.isFinite(value) ? value.toFixed(digits) : UNKNOWN);
export const count = (value: number) => Math.round(value).toLocaleString("en");
export const counted = (value: number, noun: string) => `${count(value)} ${noun}${value === 1 ? "" : "s"}`;
export const metres = (value: number, digits = 2) => (Number.isFinite(value) ? `${value.toFixed(digits)} m` : UNKNOWN);
/** A map without trees has no error to speak of, which is not an error of zero. */
export const rmseOf = ({ peaks, quality }: Moment) => (peaks.length ? metres(quality.rmse, 3) : UNKNOWN);
/** An estimate, so two digits say it all. */
export const driftOf = (drift: number) => metres(drift, drift < 0.1 ? 3 : drift < 1 ? 2 : 1);
export const centimetres = (value: number) => `${fixed(100 * value, 1)} cm`;
export const degrees = (radians: number, digits = 1) => `${fixed((radians * 180) / Math.PI, digits)}°`;
export const percent = (share: number) => `${fixed(100 * share, 0)} %`;
export const duration = (seconds: number) =>
  seconds < 1 ? `${fixed(1000 * seconds, seconds < 0.01 ? 1 : 0)} ms` : `${fixed(seconds, 1)} s`;

export const roundLength = (value: number) =>
  value >= 1000
    ? `${count(value / 1000)} km`
    : value >= 1
      ? `${value} m`
      : `${Number((100 * value).toPrecision(1))} cm`;

/** The largest of 1, 2, 5, 10, 20 and so on that is at most `limit`. */
export function roundBelow(limit: number): number {
  const decade = 10 ** Math.floor(Math.log10(limit));
  return decade * ([5, 2].find((step) => step * decade <= limit) ?? 1);
}

export const STAGE_NAMES: Record<Moment["stage"], string> = {
  odometry: "Odometry",
  corrections: "Corrections",
  loops: "Loops",
  "joint-fit": "Joint fit",
  placed: "Before adjusting",
  result: "Tree map",
};

export const MATCHER_NAMES: Record<Matcher, string> = { icp: "ICP", "go-icp": "Go-ICP", pattern: "Stem patterns" };

export const REFUSALS: Record<Exclude<Correction["outcome"], "accepted">, string> = {
  "no-match": "No match inside the gate",
  "low-overlap": "Too little overlap",
  "no-gain": "No gain for the other pairs",
};

/** The core words many messages to follow a prefix. One that opens with a file's name keeps its case. */
export const sentence = (text: string) =>
  text.replace(/^[a-z](?=[a-z]* )/, (first) => first.toUpperCase()).replace(/[^.!?]$/, "$&.");
