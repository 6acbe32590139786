import { computed, effect, signal } from "@preact/signals-core";
import type { Mapping } from "../model/mapping.ts";
import type { Moment } from "../model/moments.ts";
import { type Choice, type Frames, likelyPairs, missOf, pairOf, pushBack, trialOf } from "../model/pairs.ts";
import { playing } from "../model/player.ts";
import { poseOfPush } from "../model/push.ts";
import { mapping, moment, moments, outcome } from "../model/state.ts";
import { byId, fill, onClick } from "../ui/dom.ts";
import { degrees, metres } from "../ui/format.ts";
import { attempt } from "../worker/matching.ts";
import type { Outcome, Trial } from "../worker/protocol.ts";
import { plotPair } from "./pair-plot.ts";
import { clearResults, showResults } from "./pair-results.ts";

const RADIANS = Math.PI / 180;
/** Outside ICP's basin in any usual stand, and inside the paper's search. */
const FAR_PUSH = { x: 3, y: -2.5, yaw: 18 * RADIANS, tilt: 0 };
const NO_PUSH = { x: 0, y: 0, yaw: 0, tilt: 0 };
const PAPER_SEARCH: Trial["search"] = "sparse-uniform";
const input = (name: string) => byId<HTMLInputElement>(`pair-${name}`);

/** While the dialog is open. */
const choice = signal<Choice | undefined>(undefined);

const pair = computed(() => {
  const [shown, poses] = [mapping.value, outcome.value?.moment.poses];
  return shown && poses && choice.value && pairOf(shown.detections, poses, choice.value.frames);
});

function readForm(): void {
  const [x, y, yaw, tilt] = ["x", "y", "yaw", "tilt"].map((name) => input(name).valueAsNumber);
  const frameIn = (name: string) => mapping.value?.frameOf(input(name).valueAsNumber) ?? 0;
  choice.value = {
    frames: [frameIn("fixed"), frameIn("pushed")],
    push: { x, y, yaw: yaw * RADIANS, tilt: tilt * RADIANS, tiltAxis: choice.value?.push.tiltAxis },
    search: input("search").value as Trial["search"],
  };
}

/** The sliders round the push, but it stays exact until the form is changed. */
function writeForm(shown: Mapping, chosen: Choice): void {
  const [min, max] = [0, shown.frames - 1].map((frame) => `${shown.numberOf(frame)}`);
  for (const [side, name] of ["fixed", "pushed"].entries())
    Object.assign(input(name), { min, max, value: `${shown.numberOf(chosen.frames[side])}` });
  const { x, y, yaw, tilt } = chosen.push;
  for (const [name, value] of Object.entries({ x, y, yaw: yaw / RADIANS, tilt: tilt / RADIANS }))
    input(name).valueAsNumber = value;
  input("search").value = chosen.search;
  choice.value = chosen;
}

function bindDragging(canvas: HTMLCanvasElement): void {
  canvas.addEventListener("pointerdown", (down) => {
    const from = [input("x").valueAsNumber, input("y").valueAsNumber];
    const metresAPixel = (pair.value?.size ?? 0) / canvas.clientWidth;
    canvas.setPointerCapture(down.pointerId);
    canvas.onpointermove = ({ clientX, clientY }) => {
      input("x").valueAsNumber = from[0] + (clientX - down.clientX) * metresAPixel;
      input("y").valueAsNumber = from[1] - (clientY - down.clientY) * metresAPixel;
      readForm();
    };
  });
  canvas.addEventListener("lostpointercapture", () => {
    canvas.onpointermove = null;
  });
}

/** A correction of the timeline, pushed back to where the odometry had it. */
function choiceOfCorrection({ correction, poses }: Moment, done: Outcome): Choice | undefined {
  if (!correction) return undefined;
  const frames: Frames = [correction.first, correction.last];
  const [push, found] = [moments.value[0].poses, poses].map((then) => pushBack(frames, then, done.moment.poses));
  return { frames, push, search: PAPER_SEARCH, kept: { matcher: correction.matcher, push: found } };
}

/** A likely pair that Go-ICP brings back, if possible one that ICP does not. Nothing, if the dialog closes first. */
async function tellingChoice(shown: Mapping, done: Outcome): Promise<Choice | undefined> {
  const pairs = likelyPairs(shown.detections, done);
  for (const push of [FAR_PUSH, NO_PUSH]) {
    let matching: Choice | undefined;
    for (const frames of pairs) {
      const [one, stems] = [
        { frames, push, search: PAPER_SEARCH },
        pairOf(shown.detections, done.moment.poses, frames),
      ];
      const [icp, goIcp] = await Promise.all([
        attempt(trialOf(stems, one), "icp"),
        attempt(trialOf(stems, one), "go-icp"),
      ]);
      if (!icp || !goIcp) return undefined;
      if (!goIcp.match.matched || missOf(stems, goIcp.match.pose) > shown.spacing / 4) continue;
      if (!icp.match.matched) return one;
      matching ??= one;
    }
    if (matching) return matching;
  }
  return { frames: pairs[0] ?? [0, 0], push: NO_PUSH, search: PAPER_SEARCH };
}

export function bindTwoFrames(): void {
  const dialog = byId<HTMLDialogElement>("pair");
  onClick("open-pair", async () => {
    const [shown, done] = [mapping.value, outcome.value];
    if (!shown || !done) return;
    playing.value = false;
    dialog.showModal();
    clearResults();
    // An error comes again when the form is matched, and is shown then.
    const opening =
      choiceOfCorrection(moment.value ?? done.moment, done) ?? (await tellingChoice(shown, done).catch(readForm));
    if (opening && dialog.open && !choice.value) writeForm(shown, opening);
  });
  dialog.addEventListener("close", () => {
    choice.value = undefined;
    clearResults();
  });
  byId("pair-controls").addEventListener("input", readForm);
  addEventListener("resize", () => {
    choice.value &&= { ...choice.value };
  });
  bindDragging(byId("pair-start"));
  effect(() => {
    if (!pair.value || !choice.value) return;
    const { x, y, yaw, tilt } = choice.value.push;
    const texts = { x: metres(x, 1), y: metres(y, 1), yaw: degrees(yaw, 0), tilt: degrees(tilt, 0) };
    for (const [name, text] of Object.entries(texts)) fill(byId(`pair-${name}-value`), text);
    plotPair(byId("pair-start"), pair.value, poseOfPush(choice.value.push, pair.value.offset));
    showResults(choice.value, pair.value);
  });
}
