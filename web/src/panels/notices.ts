import { effect } from "@preact/signals-core";
import { cancelRun, progress } from "../model/runs.ts";
import { byId, fill, onClick, showWhen } from "../ui/dom.ts";
import { STAGE_NAMES, sentence } from "../ui/format.ts";

const OUT_OF_MEMORY = /out of memory|allocation failed|cannot enlarge memory|could not allocate/i;
const MEMORY_ADVICE =
  "The browser ran out of memory. Split the recording, thin it with `stemslam pack`, or map it with the command line.";

export function messageOf(error: unknown): string {
  const message = error instanceof Error ? error.message : `${error}`;
  return OUT_OF_MEMORY.test(message) ? MEMORY_ADVICE : message;
}

export function clearProblem(): void {
  byId("problem").hidden = true;
}

export function showProblem(title: string, error: unknown): void {
  if (error instanceof Error && error.name === "Cancelled") return;
  const message = messageOf(error);
  fill(byId("problem-title"), title);
  fill(byId("problem-text"), sentence(message));
  // The core's messages name a setting by its flag, and the settings dialog shows the same flags.
  byId("problem-settings").hidden = !/ --[a-z]|setting|odometry/.test(message);
  byId("problem").hidden = false;
}

export function bindNotices(): void {
  onClick("cancel", cancelRun);
  onClick("problem-close", clearProblem);
  showWhen("progress", () => progress.value);
  effect(() => {
    if (!progress.value) return;
    const { stage, share } = progress.value;
    const label = stage === "reading" ? "Reading" : STAGE_NAMES[stage];
    if (byId("progress-stage").textContent !== label) fill(byId("progress-stage"), label);
    byId<HTMLProgressElement>("progress-bar").value = Number.isFinite(share) ? share : 0;
  });
}
