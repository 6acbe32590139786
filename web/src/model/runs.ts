import { batch, signal } from "@preact/signals-core";
import { titleOf } from "../ui/dropped-files.ts";
import { reducedMotion } from "../ui/preferences.ts";
import { Engine } from "../worker/engine.ts";
import type { Finished, Job, News, Outcome, Progress } from "../worker/protocol.ts";
import { Mapping } from "./mapping.ts";
import { playFromStart, playing, seek } from "./player.ts";
import { replacePlots } from "./plots.ts";
import { tellingTree } from "./smear.ts";
import {
  type ColourBy,
  colourBy,
  mapping,
  position,
  selectedTree,
  sketch,
  swipe,
  touredTree,
  viewMode,
} from "./state.ts";

/** Of the run under way, if there is one. */
export const progress = signal<Progress | undefined>(undefined);
/** The last run that finished. It comes back when a later one fails or is cancelled. */
export const finished = signal<Mapping | undefined>(undefined);

let busy: Engine | undefined;

function show(shown: Mapping | undefined): void {
  if (shown === mapping.value && !sketch.value) return;
  batch(() => {
    mapping.value = shown;
    sketch.value = selectedTree.value = touredTree.value = swipe.value = undefined;
    viewMode.value = shown?.scenery ? "orbit" : "top";
    colourBy.value = shown?.outcome.value ? firstColours(shown.outcome.value) : "time";
    position.value = Math.max(0, (shown?.moments.value.length ?? 0) - 1);
    playing.value = shown !== undefined && !shown.outcome.value && !reducedMotion.value;
  });
}

/** Those that show what the run was made for. */
function firstColours(outcome: Outcome): ColourBy {
  if (outcome.changes) return "change";
  if (outcome.map.runStarts.length) return outcome.thinning ? "change" : "run";
  return outcome.map.registered && outcome.map.trees.some(({ dbh }) => dbh) ? "dbh" : "time";
}

function finish(run: Mapping, job: Job, result: Finished): void {
  const { map, groups } = result.outcome;
  finished.value?.engine.end();
  batch(() => {
    if (job.plot === undefined) replacePlots();
    run.finish(job, result);
    finished.value = run;
    show(run);
    if (run.scenery) viewMode.value = "orbit";
    colourBy.value = firstColours({ ...result.decided, ...result.outcome });

    const candidates = map.trees.filter(({ piece, dbh }) => piece === run.mainPiece && (dbh || !run.scenery));
    const telling = tellingTree(candidates, groups, run.detections, run.moments.value);
    selectedTree.value = map.runStarts.length || (map.registered && !run.scenery) ? undefined : telling?.id;
    run.smearedTree = telling?.plain && !run.scenery ? selectedTree.value : undefined;
    // Where the odometry left no smear there is nothing to watch. A timeline that the user has stopped stays.
    if (playing.value && run.smearedTree !== undefined) playFromStart();
    else if (playing.value || reducedMotion.value || run.moments.value.length === 1) seek(Infinity);
  });
}

function growSketch(title: string, { first, path, stems, cloud }: Extract<News, { news: "sweeps" }>): void {
  const before = first ? undefined : sketch.value;
  batch(() => {
    if (first) show(undefined);
    if (first) viewMode.value = "orbit";
    sketch.value = {
      title,
      cloud: [...(before?.cloud ?? []), cloud],
      stems: [...(before?.stems ?? []), ...stems],
      paths: [[...(before?.paths[0] ?? []), ...path]],
    };
  });
}

export function cancelRun(): void {
  busy?.end();
  busy = progress.value = undefined;
  show(finished.value);
}

/** Back to the first screen. */
export function closeMap(): void {
  finished.value?.engine.end();
  finished.value = undefined;
  replacePlots();
  cancelRun();
}

/** The open map's located path, in the place of the map. */
export function showLocated(run = "A run"): void {
  const shown = finished.value;
  const located = shown?.located;
  if (!located) return;
  batch(() => {
    show(undefined);
    viewMode.value = "top";
    sketch.value = { title: `${run} in ${shown.title}`, ...located };
  });
}

/** Has a new engine work in the place of any run under way, with progress and a way to cancel. It ends on failure. */
export async function inNewEngine<T>(work: (engine: Engine) => Promise<T>): Promise<T> {
  cancelRun();
  const engine = new Engine((news) => {
    if (news.news === "progress") progress.value = news;
  });
  busy = engine;
  progress.value = { stage: "reading", share: 0 };
  try {
    const result = await work(engine);
    busy = undefined;
    return result;
  } catch (error) {
    if (busy === engine) cancelRun();
    throw error;
  }
}

/** A run whose verdict is "failed", and which was not let replace a better map. */
export class FailedMap extends Error {}

/** Replaces any run under way. Rejects with the cause when there is no map; the open one then stays. */
export async function startRun(job: Job): Promise<void> {
  const { title } = job;
  cancelRun();
  let run: Mapping | undefined;
  const engine: Engine = new Engine((news) => {
    if (news.news === "progress") progress.value = news;
    else if (news.news === "sweeps") growSketch(title, news);
    else if (news.news === "moment") run?.add(news.moment);
    else {
      run = new Mapping(title, engine, news);
      // The forest that has grown on screen stays until the finished one replaces it.
      if (!sketch.value) show(run);
    }
  });
  busy = engine;
  progress.value = { stage: "reading", share: 0 };
  try {
    const result = await engine.ask((service) => service.compute(job));
    if (!run) throw new Error("The run gave no map.");
    const [verdict, open] = [result.outcome.map.verdict, finished.value?.outcome.value?.map.verdict];
    if (verdict === "failed" && open && open !== "failed" && !job.evenIfFailed) {
      throw new FailedMap("No map to trust: most frames matched nothing. The open map stays as it is.");
    }
    finish(run, job, result);
    if (job.task === "locate" || (result.onlySaved && job.task === "map" && !job.again)) {
      showLocated(job.visits[1] && titleOf(job.visits[1].files));
    }
    busy = progress.value = undefined;
  } catch (error) {
    if (busy === engine) cancelRun();
    throw error;
  }
}
