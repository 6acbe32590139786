import { computed, effect } from "@preact/signals-core";
import type { Edit } from "#api/field-types";
import type { Vector } from "#api/types";
import { isRemoved } from "../model/flags.ts";
import { plus } from "../model/poses.ts";
import { mapping, outcome, selectedTree } from "../model/state.ts";
import { byId, fill, onClick, onFiles, showWhen } from "../ui/dom.ts";
import { named } from "../ui/dropped-files.ts";
import { counted } from "../ui/format.ts";
import { chooseTree } from "./close-up.ts";
import { bindPointing, decide, stopPointing } from "./deciding.ts";

const REFUSAL = "The edit is not made";
/** Of the form's units in a metre. */
const SCALES = { dbh: 100, height: 1 };

const chosen = computed(() => outcome.value?.map.trees[selectedTree.value ?? -1]);
const input = (name: string) => byId<HTMLInputElement>(`edit-${name}`);

function edit(action: Edit["action"], place: Vector | undefined, values: Partial<Edit> = {}): Promise<boolean> {
  const position = place && mapping.value?.exportedPlace(place);
  return decide(REFUSAL, (service) => service.addEdits(position ? [{ action, position, ...values }] : []));
}

/** Only what the user has changed, so that a measured value stays a measured one. */
function changedValues(): Partial<Edit> {
  const isChanged = (name: string) => input(name).value !== input(name).defaultValue;
  const numbers = Object.entries(SCALES).filter(([name]) => isChanged(name) && input(name).value);
  return Object.fromEntries([
    ...numbers.map(([name, scale]) => [name, input(name).valueAsNumber / scale]),
    ...["species", "note"].filter(isChanged).map((name) => [name, input(name).value.trim()]),
  ]);
}

async function addTreeAt(place: Vector): Promise<void> {
  const origin = mapping.value?.origin ?? [0, 0, 0];
  if (!(await edit("add", plus(place, origin)))) return;
  stopPointing();
  chooseTree((outcome.value?.map.trees.length ?? 0) - 1);
}

/** Corrections to the chosen tree, new trees, and a table of both. */
export function bindEdits(): void {
  const form = byId<HTMLFormElement>("edit-form");
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const values = changedValues();
    if (Object.keys(values).length) edit("set", chosen.value?.position, values);
  });
  onClick("edit-remove", () => edit("remove", chosen.value?.position));
  bindPointing("edit-add", "tree", addTreeAt);
  onClick("edit-choose", () => byId("edit-files").click());
  onFiles("edit-files", ([file]) => decide("The edits are not made", (service) => service.readEdits(named(file))));
  onClick("edit-undo", () => decide("The edit is not undone", (service) => service.undoEdit()));

  showWhen("edit-form", () => chosen.value && !isRemoved(chosen.value));
  effect(() => {
    const tree = chosen.value;
    const state = tree && (isRemoved(tree) ? `Tree ${tree.id} is removed.` : `Tree ${tree.id}`);
    fill(byId("edit-tree"), state ?? "Click a tree to correct or remove it.");
    for (const name of ["dbh", "height"] as const) {
      input(name).defaultValue = tree?.[name] ? (SCALES[name] * tree[name]).toFixed(1) : "";
    }
    for (const name of ["species", "note"] as const) input(name).defaultValue = tree?.[name] ?? "";
    form.reset();
  });
  effect(() => {
    const edits = mapping.value?.decided.value?.decisions.edits ?? 0;
    byId("edit-undo").hidden = !edits;
    fill(byId("edit-undo"), edits === 1 ? "Undo the edit" : `Undo the last of ${counted(edits, "edit")}`);
  });
}
