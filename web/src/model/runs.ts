import { batch, signal } from "@preact/signals-core";
import { reducedMotion } from "../ui/preferences.ts";
import { Engine } from "../worker/engine.ts";
import type { Job, News, Outcome } from "../worker/protocol.ts";
import { playing, seek } from "./player.ts";
import { Recording } from "./recording.ts";
import { tellingTree } from "./smear.ts";
import { position, recording, selectedTree, swipe } from "./state.ts";

/** Of the run under way, if there is one. */
export const progress = signal<Extract<News, { news: "progress" }> | undefined>(undefined);

let busy: Engine | undefined;
/** The last run that finished. It comes back when a later one fails or is cancelled. */
let finished: Recording | undefined;

function show(shown: Recording | undefined): void {
  if (shown === recording.value) return;
  batch(() => {
    recording.value = shown;
    selectedTree.value = swipe.value = undefined;
    position.value = Math.max(0, (shown?.moments.value.length ?? 0) - 1);
    playing.value = shown !== undefined && !shown.outcome.value && !reducedMotion.value;
  });
}

function finish(run: Recording, outcome: Outcome): void {
  finished?.engine.end();
  finished = run;
  batch(() => {
    run.add(outcome.moment);
    run.outcome.value = outcome;
    selectedTree.value = tellingTree(outcome.map.trees, outcome.groups, run.detections, run.moments.value[0].poses);
    if (reducedMotion.value) seek(Infinity);
  });
}

export function cancelRun(): void {
  busy?.end();
  busy = progress.value = undefined;
  show(finished);
}

/** Replaces any run under way. Rejects with the cause when there is no map. */
export async function startRun(title: string, prepare: () => Promise<Job>): Promise<void> {
  cancelRun();
  let run: Recording | undefined;
  const engine: Engine = new Engine((news) => {
    if (news.news === "progress") progress.value = news;
    else if (news.news === "moment") run?.add(news.moment);
    else {
      run = new Recording(title, engine, news);
      show(run);
    }
  });
  busy = engine;
  progress.value = { news: "progress", stage: "reading", share: 0 };
  try {
    const job = await prepare();
    const outcome = await engine.ask((service) => service.compute(job));
    if (!run) throw new Error("The run gave no map.");
    finish(run, outcome);
    busy = progress.value = undefined;
  } catch (error) {
    if (busy === engine) cancelRun();
    throw error;
  }
}
