import { batch, effect, signal, untracked } from "@preact/signals-core";
import { reducedMotion } from "../ui/preferences.ts";
import type { Moment } from "./moments.ts";
import { glide, moment, moments, outcome, position } from "./state.ts";

export const playing = signal(false);
export const speed = signal(1);

const LONGEST_GLIDE_MS = 450;
const SCRUB_GLIDE_MS = 140;

/** How long a moment stays. The first corrections are slow enough to read; the rest show the trend. */
function dwellMs({ stage, step, correction }: Moment): number {
  // A short wait for the run's end lets the close-up show the first corrections, which are the largest.
  if (stage === "odometry") return outcome.value ? 1400 : 4000;
  if (!correction) return 700;
  return Math.max(correction.outcome === "accepted" ? 170 : 90, 1000 * 0.75 ** step);
}

export function seek(to: number): void {
  batch(() => {
    playing.value = false;
    position.value = Math.max(0, Math.min(to, moments.value.length - 1));
  });
}

export function togglePlaying(): void {
  batch(() => {
    if (!playing.value && outcome.value && position.value >= moments.value.length - 1) position.value = 0;
    playing.value = !playing.value;
  });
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
  let timer = setTimeout(advance, dwellMs(current) / speed.value);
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
    playing.value ? Math.min(LONGEST_GLIDE_MS, dwellMs(to)) / speed.value : SCRUB_GLIDE_MS,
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
}
