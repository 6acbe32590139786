import { effect, signal } from "@preact/signals-core";
import type { Placement, Reference, Residual } from "#api/survey-types";
import { seek } from "../model/player.ts";
import { yawOf } from "../model/poses.ts";
import { placement, recording, selectedTree } from "../model/state.ts";
import { bindRadios, byId, type Child, figures, fill, h, onClick, onFiles, showWhen, table } from "../ui/dom.ts";
import { named } from "../ui/dropped-files.ts";
import { count, counted, degrees, fixed, metres, sentence } from "../ui/format.ts";
import { messageOf } from "./notices.ts";

const WORST_SHOWN = 8;

/** The name of the real coordinates' system; empty while it is unknown. */
export const system = signal("");
const kind = signal<Reference["kind"]>("track");
/** As it was read or typed, so that it can be projected anew when the system changes. */
let reference: Reference | undefined;
let attempts = 0;
/** A zone that was found from one reference must not be used for the next, which may lie elsewhere. */
let zoneWasFound = false;

const distanceOf = ({ placed, reference: [x, y] }: Residual) => Math.hypot(placed[0] - x, placed[1] - y);

function residualsOf({ residuals, rmse, turnUncertainty, warnings, pose }: Placement): Child[] {
  const worst = residuals.toSorted((a, b) => distanceOf(b) - distanceOf(a)).slice(0, WORST_SHOWN);
  const rowOf = (one: Residual) => [
    `${one.point + 1}`,
    `${one.tree ?? "–"}`,
    fixed(distanceOf(one), 3),
    one.inlier ? "yes" : "no",
  ];
  return [
    warnings.length > 0 &&
      h("ul", { className: "warnings" }, ...warnings.map((warning) => h("li", {}, sentence(warning)))),
    figures([
      ["Residual RMSE", metres(rmse, 3)],
      ["Points used", `${count(residuals.filter(({ inlier }) => inlier).length)} of ${count(residuals.length)}`],
      ["Turn", `${degrees(yawOf(pose), 2)} ± ${degrees(turnUncertainty, 2)}`],
    ]),
    h("h2", {}, residuals.length > WORST_SHOWN ? "Largest residuals" : "Residuals"),
    table(["Point", "Tree", "Metres", "Used"], worst.map(rowOf)),
  ];
}

function say(tone: string, title: string, text: string, ...details: Child[]): void {
  fill(
    byId("place-result"),
    h("div", { className: `verdict ${tone}` }, h("strong", {}, title), h("p", {}, text)),
    ...details,
  );
}

async function inMetres(known: Reference): Promise<Reference> {
  if (!known.geographic && !system.value) return known;
  const { projectionOf, utmZoneAt } = await import("../place/projection.ts");
  if (known.geographic && (!system.value || zoneWasFound))
    [system.value, zoneWasFound] = [utmZoneAt(known.points[0].position), true];
  const { fromDegrees } = projectionOf(system.value);
  if (!known.geographic) return known;
  return {
    ...known,
    geographic: false,
    points: known.points.map((point) => ({ ...point, position: fromDegrees(point.position) })),
  };
}

/** A failed attempt leaves an earlier placement as it was. */
async function placeBy(read: () => Promise<Reference> | Reference): Promise<void> {
  const [shown, attempt] = [recording.value, ++attempts];
  if (!shown) return;
  const refuse = (cause: string) =>
    say(
      "failed",
      "Not placed",
      sentence(cause),
      placement.value && h("p", { className: "hint" }, "The earlier placement still holds."),
    );
  try {
    say("", "Placing…", "Fitting the map to the reference.");
    const known = await read();
    if (!placement.value) reference = known;
    const metric = await inMetres(known);
    const found = await shown.engine.ask((service) => service.place(metric));
    if (attempt !== attempts) return;
    if (!found.placed) return refuse(found.refusal);
    [reference, shown.placement.value] = [known, found];
    seek(Infinity);
    say("tracked", "Placed", "Tree positions and exports are now in real coordinates.", ...residualsOf(found));
  } catch (error) {
    if (attempt === attempts) refuse(messageOf(error));
  }
}

function bindTypedPoints(): () => void {
  const typed = new Map<number, [number, number]>();
  const [tree, east, north] = ["tree", "east", "north"].map((name) => byId<HTMLInputElement>(`control-${name}`));
  effect(() => {
    tree.value = `${selectedTree.value ?? ""}`;
  });
  byId("control-form").addEventListener("submit", (event) => {
    event.preventDefault();
    typed.set(tree.valueAsNumber, [east.valueAsNumber, north.valueAsNumber]);
    east.value = north.value = "";
    byId("place-forget").hidden = false;
    const points = [...typed].map(([id, position]) => ({ tree: id, position }));
    if (points.length < 2) say("", counted(points.length, "control point"), "Add another to place the map.");
    else placeBy(() => ({ kind: "control-points", points }));
  });
  return () => typed.clear();
}

export function bindPlace(): void {
  const forgetTyped = bindTypedPoints();
  const forget = () => {
    reference = undefined;
    attempts++;
    if (zoneWasFound) [system.value, zoneWasFound] = ["", false];
    forgetTyped();
    fill(byId("place-result"));
  };
  bindRadios("reference", kind);
  for (const one of ["track", "control-points", "stem-map"]) showWhen(`about-${one}`, () => kind.value === one);
  showWhen("control-form", () => kind.value === "control-points");
  showWhen("place-forget", () => recording.value && placement.value);
  onClick("reference-choose", () => byId("reference").click());
  onFiles("reference", ([file]) => {
    const engine = recording.value?.engine;
    if (engine) placeBy(() => engine.ask((service) => service.readReference(kind.value, named(file))));
  });
  onClick("place-forget", () => {
    forget();
    if (recording.value) recording.value.placement.value = undefined;
    byId("place-forget").hidden = true;
  });

  const field = byId<HTMLInputElement>("system");
  field.addEventListener("change", () => {
    [system.value, zoneWasFound] = [field.value.trim(), false];
    const known = reference;
    if (known) placeBy(() => known);
  });
  effect(() => {
    field.value = system.value;
  });
  recording.subscribe(() => {
    forget();
    const kept = placement.peek();
    if (kept) say("tracked", "Placed", "Tree positions and exports are in real coordinates.", ...residualsOf(kept));
  });
}
