import { effect, signal } from "@preact/signals-core";
import type { Field } from "#core";
import { byId, fill, h, onClick, onFiles, showWhen } from "../ui/dom.ts";
import { named } from "../ui/dropped-files.ts";
import { labelOf } from "../ui/messages.ts";
import { Engine } from "../worker/engine.ts";
import { COMPANIONS, type Companion, type Companions, type NamedBlob, type Texts } from "../worker/protocol.ts";
import { showProblem } from "./notices.ts";

type Group = "map" | "read";

/** What the user has changed since the last run. It goes to the next run, and to no later one. */
export interface Changes extends Record<Group, Texts> {
  /** One that is named but undefined is removed. */
  companions: Companions;
}

/** What the dialog shows and Run again runs: the open map, or an input that gave none. */
export interface Subject {
  title: string;
  /** Those that are not the defaults, by their names in either case. */
  values: object;
  companions?: Companions;
  runAgain(): unknown;
}

/** WebAssembly has one thread. */
const NATIVE_ONLY = ["threads"];

type Control = HTMLInputElement | HTMLSelectElement;
const controls = new Map<Control, { group: Group; usual: string }>();
const changes = signal<Changes>({ map: {}, read: {}, companions: {} });
const subject = signal<Subject | undefined>(undefined);
let described: Promise<void> | undefined;

function controlOf({ name, choices, numeric, usual }: Field): Control {
  const options = choices.map((choice) => h("option", { value: choice }, choice.replace(/(?<=.)-/g, " ")));
  if (options.length) return h("select", { name }, ...options);
  return h("input", {
    name,
    placeholder: usual || "auto",
    spellcheck: false,
    ...(numeric && { type: "number", step: "any" }),
  });
}

/** An emptied field takes its default. */
function noteChange(control: Control): void {
  const { group = "map", usual = "" } = controls.get(control) ?? {};
  changes.value = { ...changes.value, [group]: { ...changes.value[group], [control.name]: control.value || usual } };
}

function addField(field: Field, group: Group): void {
  const control = Object.assign(controlOf(field), { id: `setting-${field.name}` });
  const help = h("small", { id: `help-${field.name}` }, `${field.help}.`);
  control.setAttribute("aria-describedby", help.id);
  control.addEventListener("input", () => noteChange(control));
  controls.set(control, { group, usual: field.usual });
  const holder = byId(field.name === "method" ? "settings-method" : `settings-${group}`);
  holder.append(
    h("div", { className: "field" }, h("label", { htmlFor: control.id }, labelOf(field.name)), control, help),
  );
}

/** The form is made from the core's own list of settings, with its defaults and help. */
async function describe(): Promise<void> {
  const engine = new Engine();
  const fields = await engine.ask((service) => service.describeSettings()).finally(() => engine.end());
  for (const group of ["map", "read"] as const) {
    for (const field of fields[group]) if (!NATIVE_ONLY.includes(field.name)) addField(field, group);
  }
}

async function fillForm(shown: Subject | undefined): Promise<void> {
  described ??= describe().catch((error) => {
    described = undefined;
    throw error;
  });
  await described;
  subject.value = shown;
  const plain = (name: string) => name.replaceAll("_", "").toLowerCase();
  const all = Object.entries({ ...shown?.values, ...changes.value.map, ...changes.value.read });
  const values = new Map(all.map(([name, value]) => [plain(name), `${value}`]));
  for (const [control, { usual }] of controls) control.value = values.get(plain(control.name)) ?? usual;
}

/** `wanted` names the setting to start at. */
export async function openSettings(shown: Subject | undefined, wanted?: string): Promise<void> {
  try {
    await fillForm(shown);
    const control = document.getElementById(`setting-${wanted}`);
    control?.closest("details")?.setAttribute("open", "");
    byId<HTMLDialogElement>("settings").showModal();
    control?.focus();
  } catch (error) {
    showProblem("The settings cannot be shown", error);
  }
}

/** Sets a field as the user would, and runs again. */
export async function runWithSetting(shown: Subject, name: string, value: string): Promise<void> {
  await fillForm(shown);
  noteChange(Object.assign(byId<Control>(`setting-${name}`), { value }));
  shown.runAgain();
}

export const pendingChanges = (): Changes => changes.peek();

export function takeChanges(): Changes {
  const taken = changes.peek();
  changes.value = { map: {}, read: {}, companions: {} };
  return taken;
}

function setCompanion(name: Companion, file: NamedBlob | undefined): void {
  changes.value = { ...changes.value, companions: { ...changes.value.companions, [name]: file } };
}

function bindCompanion(name: Companion): void {
  const chosen = () => ({ ...subject.value?.companions, ...changes.value.companions })[name];
  onClick(`${name}-choose`, () => byId(name).click());
  onClick(`${name}-remove`, () => setCompanion(name, undefined));
  onFiles(name, ([file]) => setCompanion(name, named(file)));
  showWhen(`${name}-remove`, chosen);
  effect(() => fill(byId(`${name}-choose`), chosen()?.name ?? "Choose a file…"));
}

function takeDefaults(): void {
  for (const [control, { usual }] of controls) {
    if (control.value !== usual) noteChange(Object.assign(control, { value: usual }));
  }
  for (const name of COMPANIONS) setCompanion(name, undefined);
}

export function bindSettings(): void {
  byId("settings-form").addEventListener("submit", () => subject.value?.runAgain());
  onClick("settings-defaults", takeDefaults);
  COMPANIONS.forEach(bindCompanion);
  effect(() => {
    const title = subject.value?.title;
    fill(byId("settings-apply"), title ? "Run again" : "Done");
    fill(
      byId("settings-subject"),
      title
        ? `These are the settings of ${title}. What you change holds for the next run only.`
        : "What you change holds for the next files that you open.",
    );
  });
}
