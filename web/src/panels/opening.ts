import { effect } from "@preact/signals-core";
import sampleUrl from "../../../data/sample.csv?url";
import { startRun } from "../model/runs.ts";
import { recording } from "../model/state.ts";
import { byId, fill, onClick, onFiles } from "../ui/dom.ts";
import { droppedFiles, named } from "../ui/dropped-files.ts";
import { counted } from "../ui/format.ts";
import type { NamedBlob } from "../worker/protocol.ts";
import { clearProblem, showProblem } from "./notices.ts";
import { bindSettings, startRecording, takeSettings } from "./settings.ts";

const ODOMETRY_NAME = /(^|\/)odometry[^/]*\.(tum|kitti|txt)(\.gz)?$/i;

let lastInput: { title: string; files: () => Promise<NamedBlob[]> } | undefined;

async function fetchSample(): Promise<NamedBlob[]> {
  const response = await fetch(sampleUrl);
  if (!response.ok) throw new Error(`The sample could not be loaded (status ${response.status}).`);
  return [{ name: "sample.csv", blob: await response.blob() }];
}

function runAgain(): void {
  if (!lastInput) return;
  const { title, files } = lastInput;
  clearProblem();
  startRun(title, async () => ({ files: await files(), ...takeSettings() })).catch((error) =>
    showProblem(`No map from ${title}`, error),
  );
}

function open(title: string, files: () => Promise<NamedBlob[]>, odometry?: NamedBlob): void {
  startRecording(odometry);
  lastInput = { title, files };
  byId("open-menu").hidePopover();
  runAgain();
}

function titleOf(files: NamedBlob[]): string {
  const tops = new Set(files.map(({ name }) => name.split("/")[0]));
  return tops.size === 1 ? [...tops][0] : counted(files.length, "file");
}

function openFiles(all: NamedBlob[]): void {
  const odometry = all.length > 1 ? all.find(({ name }) => ODOMETRY_NAME.test(name)) : undefined;
  const files = all.filter((file) => file !== odometry);
  open(files.length ? titleOf(files) : "an empty folder", async () => files, odometry);
}

function bindDrop(): void {
  const holdsFiles = (event: DragEvent) => event.dataTransfer?.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    byId("drop-veil").hidden = false;
  });
  addEventListener("dragleave", (event) => {
    if (!event.relatedTarget) byId("drop-veil").hidden = true;
  });
  addEventListener("drop", (event) => {
    if (!event.dataTransfer || !holdsFiles(event)) return;
    event.preventDefault();
    byId("drop-veil").hidden = true;
    for (const dialog of document.querySelectorAll("dialog")) dialog.close();
    droppedFiles(event.dataTransfer).then(openFiles, (error) => showProblem("The dropped files cannot be read", error));
  });
}

/** The ways in: the sample, the pickers and a drop anywhere on the page. */
export function bindOpening(): void {
  for (const place of ["welcome", "menu"]) {
    onClick(`${place}-sample`, () => open("Simulated sample", fetchSample));
    onClick(`${place}-files`, () => byId("files").click());
    onClick(`${place}-folder`, () => byId("folder").click());
  }
  for (const picker of ["files", "folder"]) onFiles(picker, (files) => openFiles(files.map(named)));
  Object.assign(byId("sample-link"), { href: sampleUrl, download: "sample.csv" });
  bindDrop();
  bindSettings(runAgain);
  effect(() => {
    document.body.classList.toggle("empty", !recording.value);
    fill(byId("title"), recording.value?.title);
  });
}
