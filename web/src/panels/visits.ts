import { effect, signal } from "@preact/signals-core";
import type { Mapping } from "../model/mapping.ts";
import { cancelRun, finished, showLocated } from "../model/runs.ts";
import { mapping, outcome, sketch } from "../model/state.ts";
import { byId, download, fill, h, onClick, onFiles, showWhen } from "../ui/dom.ts";
import { named, titleOf, visitOf } from "../ui/dropped-files.ts";
import { count, counted, percent } from "../ui/format.ts";
import type { NamedBlob, Visit } from "../worker/protocol.ts";
import { showProblem } from "./notices.ts";
import { open, savedVisit } from "./running.ts";

const TASKS = {
  join: {
    title: "Add a run",
    about: "Runs through the same stand are joined by their stem patterns and fitted together.",
    slots: ["Earlier run", "Later run"],
    titleOf: (first: string, second: string) => `${first} and ${second}`,
  },
  compare: {
    title: "Compare two visits",
    about:
      "Finds the trees that are gone or new. A visit is a recording, a plot's cloud, a stem map or a saved result.",
    slots: ["Before", "After"],
    titleOf: (first: string, second: string) => `${first}, then ${second}`,
  },
  locate: {
    title: "Locate in a stored map",
    about: "Finds a recording's poses with no first guess. The stored map is a saved result or any table of stems.",
    slots: ["Stored map", "Recording"],
    titleOf: (first: string) => first,
  },
};

/** Files that were chosen, or the map that is open. */
type Slot = { title: string; visit: Visit } | Mapping | undefined;

const task = signal<keyof typeof TASKS>("join");
const slots = signal<Slot[]>([]);
/** The slot for which the file picker is open. */
let choosing = 1;

async function start(): Promise<void> {
  const [first, second] = slots.value;
  if (!first || !second) return;
  const job = {
    title: TASKS[task.value].titleOf(first.title, second.title),
    task: task.value,
    each: byId<HTMLInputElement>("visits-each").checked,
    visits: await Promise.all([first, second].map((slot) => ("visit" in slot ? slot.visit : savedVisit(slot)))),
  };
  open(job, "visit" in first ? undefined : first);
}

function fillSlot(at: number, files: NamedBlob[]): void {
  const visit = visitOf(files);
  slots.value = slots.value.with(at, { title: titleOf(visit.files), visit });
}

/** While the dialog is open, dropped files go to the slot that they are dropped on, or else to the first empty one. */
export function takeDrop(target: EventTarget | null): ((files: NamedBlob[]) => void) | undefined {
  if (!byId<HTMLDialogElement>("visits").open) return;
  const under = [...byId("visit-slots").children].findIndex((row) => target instanceof Node && row.contains(target));
  return (files) => fillSlot(under >= 0 ? under : slots.value[0] ? 1 : 0, files);
}

function slotRow(at: number): HTMLElement {
  const [label, name] = [h("legend"), h("span")];
  const picker = (kind: string, text: string) => {
    const onclick = () => {
      choosing = at;
      byId(`visit-${kind}`).click();
    };
    return h("button", { type: "button", className: "outline", onclick }, text);
  };
  effect(() => {
    const slot = slots.value[at];
    fill(label, TASKS[task.value].slots[at]);
    fill(name, slot ? `${slot.title}${"visit" in slot ? "" : " (the open map)"}` : "Drop or choose it");
  });
  return h("fieldset", {}, label, h("div", {}, name, picker("files", "Files…"), picker("folder", "A folder…")));
}

function bindLocated(): void {
  showWhen("located", () => sketch.value?.located);
  onClick("located-close", cancelRun);
  onClick("located-save", () =>
    finished.value?.write("located.tum").then(
      (blob) => download("trajectory.tum", blob),
      (error) => showProblem("trajectory.tum could not be made", error),
    ),
  );
  onClick("show-located", () => showLocated());
  showWhen("show-located", () => outcome.value && mapping.value?.located);
  effect(() => {
    if (!sketch.value?.located) return;
    const { found, frames } = sketch.value.located;
    const share = `${count(found)} of ${counted(frames, "frame")} (${percent(Math.floor((100 * found) / frames) / 100)})`;
    fill(byId("located-title"), found ? "Located" : "Not in this map");
    fill(byId("located-text"), `${share} have a pose among the map's ${counted(sketch.value.stems.length, "stem")}.`);
    byId("located-save").hidden = !found;
  });
}

/** Adding a run, comparing two visits and locating. Each takes two inputs, and the open map is the first. */
export function bindVisits(): void {
  const dialog = byId<HTMLDialogElement>("visits");
  for (const name of ["join", "compare", "locate"] as const) {
    for (const place of ["welcome", "menu"]) {
      onClick(`${place}-${name}`, () => {
        [task.value, slots.value] = [name, [finished.value, undefined]];
        choosing = finished.value ? 1 : 0;
        byId("open-menu").hidePopover();
        dialog.showModal();
      });
    }
  }
  for (const picker of ["visit-files", "visit-folder"])
    onFiles(picker, (files) => fillSlot(choosing, files.map(named)));
  onClick("visits-swap", () => {
    slots.value = slots.value.toReversed();
  });
  byId("visits-form").addEventListener("submit", () =>
    start().catch((error) => showProblem("The open map cannot be used", error)),
  );
  // A slot must not hold on to a map that has been replaced.
  dialog.addEventListener("close", () => {
    slots.value = [];
  });
  fill(byId("visit-slots"), slotRow(0), slotRow(1));
  showWhen("visits-each-field", () => task.value === "locate");
  effect(() => {
    fill(byId("visits-title"), TASKS[task.value].title);
    fill(byId("visits-about"), TASKS[task.value].about);
    byId<HTMLButtonElement>("visits-start").disabled = !slots.value[0] || !slots.value[1];
  });
  bindLocated();
}
