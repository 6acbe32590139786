import { computed, effect, signal } from "@preact/signals-core";
import type { Reference, ReferencePoint } from "#api/survey-types";
import type { Vector } from "#api/types";
import type { Mapping } from "../model/mapping.ts";
import { showAdjustment } from "../model/player.ts";
import { mapping, outcome, placement } from "../model/state.ts";
import { bindRadios, byId, type Child, fill, h, onClick, onFiles, showWhen } from "../ui/dom.ts";
import { named } from "../ui/dropped-files.ts";
import { counted, sentence } from "../ui/format.ts";
import { bindControlPoints, controlPoints } from "./control-points.ts";
import { messageOf, topicChoices } from "./notices.ts";
import { residualsOf } from "./residuals.ts";

const kind = signal<Reference["kind"]>("track");
const reference = computed(() => mapping.value?.decided.value?.decisions.reference);
let attempts = 0;

const offsetFields = () => ["clock", "x", "y", "z"].map((name) => byId<HTMLInputElement>(`offset-${name}`));

const rigidField = () => byId<HTMLInputElement>("place-rigid");

function say(tone: string, title: string, text: string, ...details: Child[]): void {
  fill(
    byId("place-result"),
    h("div", { className: `verdict ${tone}` }, h("strong", {}, title), h("p", {}, text)),
    ...details,
  );
}

function showDecided(shown: Mapping | undefined): void {
  const { decisions, crsWarning } = shown?.decided.value ?? {};
  const warning = crsWarning !== undefined && h("p", { className: "hint" }, sentence(crsWarning));
  if (shown && decisions?.placement) {
    const adjusted = decisions.placement.adjusted ? " The map is adjusted to the reference." : "";
    const text = `Tree positions and exports are in ${shown.crsName || "real coordinates"}.${adjusted}`;
    say("tracked", "Placed", text, warning, ...residualsOf(decisions.placement));
  } else if (shown?.crsName) {
    say("tracked", "In real coordinates", `The input's own coordinates are in ${shown.crsName}.`, warning);
  } else fill(byId("place-result"), warning);
}

/** The offsets that the user has fixed. An antenna needs only the axes along which it is off. */
function typedOffsets(): Pick<Reference, "clockOffset" | "antenna"> {
  const [clock, ...antenna] = offsetFields().map(({ valueAsNumber }) => valueAsNumber);
  return {
    ...(!Number.isNaN(clock) && { clockOffset: clock }),
    ...(!antenna.every(Number.isNaN) && { antenna: antenna.map((along) => along || 0) as Vector }),
  };
}

type Decision = Parameters<Mapping["decide"]>[0];

/** A failed attempt leaves the project as it was. Gives whether it succeeded. */
async function attempt(failure: string, decision: (topic?: string) => Decision): Promise<boolean> {
  const [shown, number] = [mapping.value, ++attempts];
  if (!shown) return false;
  const refuse = (cause: string) =>
    say(
      "failed",
      failure,
      sentence(cause),
      placement.value && h("p", { className: "hint" }, "The earlier placement still holds."),
    );
  try {
    say("", "Placing…", "Fitting the map to the reference.");
    const refused = await shown.decide(decision(), true);
    if (refused && number === attempts) refuse(refused.refusal);
    if (!refused) showAdjustment();
    return !refused;
  } catch (error) {
    if (number !== attempts) return false;
    const choices = topicChoices(error, ({ name }) => attempt(failure, () => decision(name)));
    if (choices) say("", "Choose a topic", "The recording has several GNSS topics.", choices);
    else refuse(messageOf(error));
    return false;
  }
}

async function useControlPoints(points: ReferencePoint[]): Promise<void> {
  const earlier = reference.value?.kind === "control-points" ? reference.value : undefined;
  if (points.length >= 2) {
    await attempt(
      "Not placed",
      () => (service) => service.place({ ...earlier, kind: "control-points", points, rigid: rigidField().checked }),
    );
    return;
  }
  if (earlier) await attempt("Still placed", () => (service) => service.unplace());
  if (points.length) say("", counted(points.length, "control point"), "Add another to place the map.");
  else showDecided(mapping.value);
}

/** The fields follow the project, when it is opened and when it takes a reference. */
function followProject(): void {
  const shown = computed(() => outcome.value && mapping.value);
  shown.subscribe(() => {
    attempts++;
    controlPoints.value = [];
    rigidField().checked = false;
    for (const field of offsetFields()) field.value = "";
  });
  effect(() => showDecided(shown.value));
  effect(() => {
    const known = shown.value && reference.value;
    if (!known) return;
    controlPoints.value = known.points;
    rigidField().checked = known.rigid ?? false;
    const offsets = [known.clockOffset, ...(known.antenna ?? [])];
    for (const [at, field] of offsetFields().entries()) {
      if (field !== document.activeElement) field.value = `${offsets[at] ?? ""}`;
    }
  });
  computed(() => reference.value?.kind).subscribe((known) => {
    kind.value = known ?? kind.peek();
  });
  const system = computed(() => shown.value?.decided.value?.decisions.system ?? "");
  for (const cause of [shown, system]) {
    cause.subscribe(() => {
      byId<HTMLInputElement>("system").value = system.peek();
    });
  }
}

export function bindPlace(): void {
  bindControlPoints(useControlPoints);
  bindRadios("reference", kind);
  for (const one of ["track", "control-points", "stem-map"]) showWhen(`about-${one}`, () => kind.value === one);
  for (const id of ["control-form", "control-list"]) showWhen(id, () => kind.value === "control-points");
  showWhen("track-offsets", () => kind.value === "track");
  showWhen("place-forget", () => placement.value);
  onClick("reference-choose", () => byId("reference").click());
  onFiles("reference", (files) => {
    const [chosen, offsets] = [
      kind.value,
      { rigid: rigidField().checked, ...(kind.value === "track" && typedOffsets()) },
    ];
    attempt("Not placed", (topic) => (service) => service.placeByFiles(chosen, files.map(named), topic, offsets));
  });
  onClick("place-forget", async () => {
    if (await attempt("Still placed", () => (service) => service.unplace())) controlPoints.value = [];
  });
  byId("system").addEventListener("change", () => {
    const text = byId<HTMLInputElement>("system").value.trim();
    attempt("CRS not changed", () => (service) => service.setCrs(text));
  });
  byId("track-offsets").addEventListener("change", () => {
    const offsets = { clockOffset: undefined, antenna: undefined, ...typedOffsets() };
    if (reference.value?.kind === "track") attempt("Not placed", () => (service) => service.setOffsets(offsets));
  });
  showWhen("place-rigid-choice", () => kind.value !== "stem-map");
  rigidField().addEventListener("change", () => {
    const rigid = rigidField().checked;
    if (reference.value) attempt("Not placed", () => (service) => service.setOffsets({ rigid }));
  });
  followProject();
}
