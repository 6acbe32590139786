import { effect } from "@preact/signals-core";
import exampleUrl from "../../../data/example.csv?url";
import { hasPath } from "../model/paths.ts";
import { mapping, sketch } from "../model/state.ts";
import { byId, fill, onClick, onFiles } from "../ui/dom.ts";
import { droppedFiles, named, titleOf, visitOf } from "../ui/dropped-files.ts";
import type { Job, NamedBlob } from "../worker/protocol.ts";
import { showProblem } from "./notices.ts";
import { openIfPlots } from "./plots.ts";
import { bindRunning, open } from "./running.ts";
import { takeDrop } from "./visits.ts";

const SAMPLES: Record<string, Job> = {
  sample: { title: "Simulated sample", task: "map", visits: [{ files: [], sample: "drive" }] },
  sweeps: { title: "Simulated raw sweeps", task: "map", visits: [{ files: [], sample: "sweeps" }] },
  thinning: {
    title: "Simulated thinning",
    task: "compare",
    visits: [
      { files: [], sample: "before-thinning" },
      { files: [], sample: "after-thinning" },
    ],
  },
};

async function openFiles(all: NamedBlob[]): Promise<void> {
  if (await openIfPlots(all)) return;
  const visit = visitOf(all);
  open({ title: titleOf(visit.files), task: "map", visits: [visit] });
}

function bindDrop(): void {
  const holdsFiles = (event: DragEvent) => event.dataTransfer?.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    byId("drop-veil").hidden = takeDrop(event.target) !== undefined;
  });
  addEventListener("dragleave", (event) => {
    if (!event.relatedTarget) byId("drop-veil").hidden = true;
  });
  addEventListener("drop", (event) => {
    if (!event.dataTransfer || !holdsFiles(event)) return;
    event.preventDefault();
    byId("drop-veil").hidden = true;
    const take = takeDrop(event.target) ?? openFiles;
    if (take === openFiles) for (const dialog of document.querySelectorAll("dialog")) dialog.close();
    droppedFiles(event.dataTransfer).then(take, (error) => showProblem("The dropped files cannot be read", error));
  });
}

/** The ways in: the samples, the pickers and a drop anywhere on the page. */
export function bindOpening(): void {
  for (const place of ["welcome", "menu"]) {
    for (const [name, sample] of Object.entries(SAMPLES)) onClick(`${place}-${name}`, () => open(sample));
    onClick(`${place}-files`, () => byId("files").click());
    onClick(`${place}-folder`, () => byId("folder").click());
  }
  for (const picker of ["files", "folder"]) onFiles(picker, (files) => openFiles(files.map(named)));
  Object.assign(byId("example-link"), { href: exampleUrl, download: "example.csv" });
  bindDrop();
  bindRunning();
  effect(() => {
    const [shown, { classList }] = [mapping.value, document.body];
    classList.toggle("empty", !shown && !sketch.value);
    classList.toggle("sketching", sketch.value !== undefined);
    classList.toggle("still", shown?.outcome.value !== undefined && shown.moments.value.length === 1);
    classList.toggle("registered", shown?.outcome.value !== undefined && !hasPath(shown.outcome.value.map));
    fill(byId("title"), (sketch.value ?? shown)?.title);
  });
}
