import type { Doubt } from "#api/types";
import { doubtfulStretches, spansRun } from "../model/doubts.ts";
import type { Mapping } from "../model/mapping.ts";
import { hasPath } from "../model/paths.ts";
import { h } from "../ui/dom.ts";
import { count, counted } from "../ui/format.ts";
import type { Outcome } from "../worker/protocol.ts";

/** The verdict's title, and what it means. */
export function wordsOf(map: Outcome["map"], shown: Mapping): [string, string] {
  const { verdict, pieces, registered, runStarts } = map;
  if (verdict === "failed") {
    const advice = "Most frames matched nothing. Check that the input holds stems in metres, in the sensor's frame.";
    return ["No map to trust", advice];
  }
  if (registered && verdict === "tracked") {
    if (!map.hasCloud) return ["Tree list", "The trees stand where the list has them. It gives no path."];
    if (shown.frames > 1)
      return ["Placed by the given poses", "The sweeps are measured where their trajectory puts them."];
    return ["Registered point cloud", "The trees are measured in the cloud's own coordinates. It gives no path."];
  }
  if (!hasPath(map) && verdict === "tracked") {
    return ["Stem maps matched", `The ${shown.frames} stem maps are tied to each other. They give no path.`];
  }
  const frames = counted(shown.frames, hasPath(map) ? "frame" : "stem map");
  const runs = runStarts.length ? ` of ${runStarts.length + 1} runs` : "";
  if (verdict === "tracked") return ["Tracked throughout", `All ${frames}${runs} are tied to one map.`];
  const inDoubt = new Uint8Array(shown.frames);
  for (const { first, last } of doubtfulStretches(map)) inDoubt.fill(1, first, last + 1);
  const doubted = inDoubt.reduce((sum, one) => sum + one, 0);
  const apart = ` ${pieces} pieces could not be joined and lie side by side.`;
  const extent = doubted ? `In doubt: ${count(doubted)} of ${frames}.` : "The doubt concerns a whole run.";
  return [doubted || pieces > 1 ? "Partly doubtful" : "Doubtful", `${extent}${pieces > 1 ? apart : ""}`];
}

export function verdictOf(map: Outcome["map"], shown: Mapping, more = ""): HTMLElement {
  const [title, text] = wordsOf(map, shown);
  return h("div", { className: `verdict ${map.verdict}` }, h("strong", {}, title), h("p", {}, text, more));
}

export function framesOf(doubt: Doubt, shown: Mapping): string {
  const [{ first, last }, map] = [doubt, shown.outcome.value?.map];
  const all = first === 0 && last + 1 === shown.frames;
  if (all) return "The whole map";
  if (map && spansRun(doubt, map) && shown.runOf(first) === shown.runOf(last)) return `Run ${shown.runOf(first) + 1}`;
  if (first === last) return `Frame ${shown.nameOf(first)}`;
  const oneRun = shown.runOf(first) === shown.runOf(last);
  return `Frames ${oneRun ? `${shown.numberOf(first)}–` : `${shown.nameOf(first)} to `}${shown.nameOf(last)}`;
}
