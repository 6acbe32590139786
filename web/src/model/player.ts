import { batch, effect, signal, untracked } from "@preact/signals-core";
import { reducedMotion } from "../ui/preferences.ts";
import { dwellMs, type Moment } from "./moments.ts";
import { glide, mapping, moment, moments, outcome, position, touredTree } from "./state.ts";

export const playing = signal(false);
export const speed = signal(1);

const LONGEST_GLIDE_MS = 1300;
const SCRUB_GLIDE_MS = 140;
/** The first state stays while the camera flies in, and longer while the run's end may still come. */
const OPENING_MS = 2800;
const WAITING_MS = 6000;

/** Metres. */
const VISIBLE_MOVE = 0.25;

const stayMs = (shown: Moment) =>
  shown.stage === "odometry" ? (outcome.value ? OPENING_MS : WAITING_MS) : dwellMs(shown);

export function playFromStart(): void {
  batch(() => {
    position.value = 0;
    playing.value = true;
    touredTree.value = mapping.value?.smearedTree;
  });
}

export function seek(to: number): void {
  batch(() => {
    playing.value = false;
    position.value = Math.max(0, Math.min(to, moments.value.length - 1));
  });
}

/** Goes to the result, by way of the unadjusted map if a reference has visibly pulled it. */
export function showAdjustment(): void {
  const [before, after] = moments.value.slice(-2);
  const moves =
    before?.stage === "placed" && before.peaks.some((value, at) => Math.abs(value - after.peaks[at]) > VISIBLE_MOVE);
  seek(moves && !reducedMotion.peek() ? moments.value.length - 2 : Infinity);
  playing.value = moment.value?.stage === "placed";
}

export function togglePlaying(): void {
  if (!playing.value && outcome.value && position.value >= moments.value.length - 1) playFromStart();
  else playing.value = !playing.value;
}

function advanceWhilePlaying(): (() => void) | undefined {
  const current = moment.value;
  if (!playing.value || !current) return;
  if (current.stage === "result") {
    playing.value = false;
    return;
  }
  const advance = () => {
    if (position.value < moments.value.length - 1) position.value++;
    else timer = setTimeout(advance, 100);
  };
  let timer = setTimeout(advance, stayMs(current) / speed.value);
  return () => clearTimeout(timer);
}

function glideToMoment(): (() => void) | undefined {
  const to = moment.value;
  const from = glide.peek()?.to;
  if (!to || !from || from.poses === to.poses || reducedMotion.peek() || !moments.peek().includes(from)) {
    glide.value = to && { from: to, to, share: 1 };
    return;
  }
  const lasts = untracked(() =>
    playing.value ? Math.min(LONGEST_GLIDE_MS, 0.8 * dwellMs(to)) / speed.value : SCRUB_GLIDE_MS,
  );
  const start = performance.now();
  let request = 0;
  const tick = () => {
    const time = Math.min(1, (performance.now() - start) / lasts);
    glide.value = { from, to, share: time * time * (3 - 2 * time) };
    if (time < 1) request = requestAnimationFrame(tick);
  };
  untracked(tick);
  return () => cancelAnimationFrame(request);
}

export function startPlayer(): void {
  effect(advanceWhilePlaying);
  effect(glideToMoment);
  effect(() => {
    if (moment.value?.stage === "result") touredTree.value = undefined;
  });
}
