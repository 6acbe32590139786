// What each matcher makes of the pushed frame.
import type { Matcher, Pose } from "#api/types";
import { type Choice, missOf, type Pair, trialOf } from "../model/pairs.ts";
import { poseOfPush } from "../model/push.ts";
import { mapping } from "../model/state.ts";
import { byId, type Child, fill, h } from "../ui/dom.ts";
import { count, degrees, duration, fixed, metres, percent } from "../ui/format.ts";
import { freshContext } from "../view/canvas.ts";
import { attempt, stopMatching } from "../worker/matching.ts";
import type { Attempt, Trial } from "../worker/protocol.ts";
import { messageOf } from "./notices.ts";
import { plotPair } from "./pair-plot.ts";

const MATCHERS: Matcher[] = ["icp", "go-icp", "pattern"];
/** From then on a search can be stopped, and gives way to a newer choice. A shorter one is cheaper to wait for. */
const LONG_SEARCH_MS = 500;

function captionOf({ match, seconds }: Attempt, pair: Pair): Child[] {
  const search = match.cells ? `, ${count(match.cells)} cells${match.boundsClosed ? ", bounds closed" : ""}` : "";
  // A failed fit pairs stems by chance, often more of them than a true one.
  const stems = match.matched ? `${percent(match.overlap)} of the stems fit,` : "The stems end";
  return [
    h("b", { className: match.matched ? "good" : "bad" }, match.matched ? "Matched" : "No match"),
    ` in ${duration(seconds)}${search}. ${stems} ${metres(missOf(pair, match.pose))} from where the map has them.`,
  ];
}

/** The run's matcher is told the spacing, the noise and the vertical. Here it must take them from the two frames. */
const captionOfKept = (pose: Pose, pair: Pair): Child[] => [
  h("b", { className: "good" }, "Matched in the run"),
  ", which knew the spacing and the noise from all frames. Without them the search finds none.",
  ` The stems end ${metres(missOf(pair, pose))} from where the map has them.`,
];

function basinText(measure: number, { x, y, yaw, tilt }: Trial["push"]): Child[] {
  const inside = measure <= 1;
  return [
    h("b", { className: inside ? "good" : "bad" }, inside ? "Inside ICP's basin" : "Outside ICP's basin"),
    `. With δ ${metres(Math.hypot(x, y), 1)}, θ ${degrees(Math.abs(yaw), 0)} and φ ${degrees(Math.abs(tilt), 0)}, `,
    h("span", { className: "formula" }, "(δ/δ₀)² + (θ/θ₀)² + (φ/φ₀)²"),
    ` is ${fixed(measure, 1)}; ICP is trusted up to 1.`,
  ];
}

/** The newest choice. Only that is worked on, so that dragging never builds a queue. */
let wanted: { choice: Choice; pair: Pair } | undefined;
let state: "idle" | "matching" | "long search" = "idle";

function clear(matcher: Matcher, ...caption: Child[]): void {
  freshContext(byId<HTMLCanvasElement>(`pair-${matcher}`));
  fill(byId(`pair-${matcher}-text`), ...caption);
}

async function showMatch(matcher: Matcher, own: NonNullable<typeof wanted>): Promise<void> {
  const timer = setTimeout(() => {
    if (wanted !== own) return stopMatching();
    state = "long search";
    for (const later of MATCHERS.slice(MATCHERS.indexOf(matcher) + 1)) clear(later);
    clear(matcher, "Searching… ", h("button", { type: "button", className: "outline", onclick: stopMatching }, "Stop"));
  }, LONG_SEARCH_MS);
  const result = await attempt(trialOf(own.pair, own.choice), matcher).finally(() => clearTimeout(timer));
  state = "matching";
  if (!result) return clear(matcher, wanted === own && h("b", {}, "Stopped"));
  const { pair, choice } = own;
  const kept = !result.match.matched && choice.kept?.matcher === matcher && poseOfPush(choice.kept.push, pair.offset);
  plotPair(byId(`pair-${matcher}`), pair, kept || result.match.pose);
  fill(byId(`pair-${matcher}-text`), ...(kept ? captionOfKept(kept, pair) : captionOf(result, pair)));
}

async function matchWanted(): Promise<void> {
  const [own, engine] = [wanted, mapping.peek()?.engine];
  if (!own || !engine) return;
  state = "matching";
  try {
    const { push } = own.choice;
    fill(byId("pair-start-text"), ...basinText(await engine.ask((service) => service.basin(push)), push));
    for (const matcher of MATCHERS) if (wanted) await showMatch(matcher, own);
  } catch (error) {
    fill(byId("pair-start-text"), messageOf(error));
  }
  state = "idle";
  if (wanted === own) byId("pair-plots").ariaBusy = "false";
  else await matchWanted();
}

export function showResults(choice: Choice, pair: Pair): void {
  wanted = { choice, pair };
  byId("pair-plots").ariaBusy = "true";
  if (state === "long search") stopMatching();
  if (state === "idle") matchWanted();
}

/** Also ends the search's worker. */
export function clearResults(): void {
  wanted = undefined;
  stopMatching();
  byId("pair-plots").ariaBusy = "true";
  freshContext(byId<HTMLCanvasElement>("pair-start"));
  fill(byId("pair-start-text"));
  for (const matcher of MATCHERS) clear(matcher);
}
