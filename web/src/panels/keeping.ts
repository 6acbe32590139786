import { effect, signal, untracked } from "@preact/signals-core";
import type { Mapping } from "../model/mapping.ts";
import { openPlots, updatePlot } from "../model/plots.ts";
import { closeMap, finished, progress, startRun } from "../model/runs.ts";
import { forgetResult, KEY, storedResult, storeResult } from "../offline/last-result.ts";
import { byId, download, fill, onClick } from "../ui/dom.ts";
import type { Decided } from "../worker/protocol.ts";
import { SAVED_NAME } from "../worker/protocol.ts";
import { showProblem } from "./notices.ts";
import { restorePlots } from "./plots.ts";

const STATES = {
  keeping: "Keeping this result in this browser…",
  kept: "This result is kept in this browser, and comes back after a reload.",
  failed: "The browser could not keep this result, so a reload would lose it.",
  replaced: "Another tab has replaced or forgotten the kept result, so a reload would lose this one.",
};
const state = signal<keyof typeof STATES>("kept");

/** Tabs of one page share the stored result. */
const tabs = new BroadcastChannel(`stemslam ${KEY}`);
/** Changes are stored in turn, so that a slow one cannot overwrite a later one or undo the forgetting. */
let storing: Promise<unknown> = Promise.resolve();
/** While the stored result is opened, it need not be stored again. */
let restoring = false;
/** Whether the stored result is this tab's, of now or of before. */
let ownsStored = false;

function keep(shown: Mapping, decided: Decided | undefined): void {
  const isCurrent = () => finished.peek() === shown && shown.decided.peek() === decided;
  state.value = "keeping";
  storing = storing.then(async () => {
    if (!isCurrent()) return;
    try {
      const { title, plot } = shown;
      const file = await shown.write(SAVED_NAME);
      if (plot !== undefined) await updatePlot(plot, file);
      const all = openPlots.peek();
      const inventory = all && { title: all.title, plots: all.plots, heading: all.heading };
      await storeResult({ title, file, inventory, plot });
      ownsStored = true;
      tabs.postMessage("replaced");
      if (isCurrent()) state.value = "kept";
    } catch {
      if (!isCurrent()) return;
      // An older state must not come back in its place.
      if (ownsStored) await forgetResult().catch(() => {});
      state.value = "failed";
    }
  });
}

function forget(): void {
  byId("open-menu").hidePopover();
  storing = storing
    .then(async () => {
      if (!ownsStored) return;
      await forgetResult();
      tabs.postMessage("replaced");
    })
    .then(closeMap, (error) => showProblem("The result could not be forgotten", error));
}

/** One that cannot be opened stays stored until the next map, since a later release may have saved it. */
async function restore(): Promise<void> {
  const stored = await storedResult().catch(() => undefined);
  if (!stored || progress.value || finished.value) return;
  const { title, file, system, inventory, plot } = stored;
  [restoring, ownsStored] = [true, true];
  await startRun({ title, task: "map", visits: [{ files: [{ name: SAVED_NAME, blob: file }] }], system, plot })
    .then(() => inventory && restorePlots(inventory))
    .catch((error) => showProblem("The last result cannot be brought back", error))
    .finally(() => {
      restoring = false;
    });
}

/** Keeps the open project after each decision, and brings it back when the page opens. */
export function bindKeeping(): void {
  effect(() => {
    const [shown, decided] = [finished.value, finished.value?.decided.value];
    if (shown && !restoring) untracked(() => keep(shown, decided));
  });
  tabs.addEventListener("message", () => {
    ownsStored = false;
    state.value = "replaced";
  });
  effect(() => {
    const atRisk = finished.value && (state.value === "failed" || state.value === "replaced");
    fill(byId("kept"), !atRisk && STATES[state.value]);
    fill(byId("unkept-text"), atRisk && STATES[state.value]);
    byId("unkept").hidden = !atRisk;
    byId("unkept-keep").hidden = state.value !== "replaced";
  });
  onClick("unkept-keep", () => finished.value && keep(finished.value, finished.value.decided.value));
  onClick("unkept-save", () =>
    finished.value?.write(SAVED_NAME).then(
      (blob) => download(SAVED_NAME, blob),
      (error) => showProblem(`${SAVED_NAME} could not be made`, error),
    ),
  );
  onClick("unkept-close", () => {
    fill(byId("kept"), STATES[state.value]);
    byId("unkept").hidden = true;
  });
  for (const id of ["forget", "menu-forget"]) onClick(id, forget);
  restore();
}
