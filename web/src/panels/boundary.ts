import { effect } from "@preact/signals-core";
import type { Point } from "#api/survey-types";
import { corners } from "../model/pointing.ts";
import { plus } from "../model/poses.ts";
import { mapping, outcome } from "../model/state.ts";
import { byId, fill, onClick, onFiles, showWhen } from "../ui/dom.ts";
import { named } from "../ui/dropped-files.ts";
import { count } from "../ui/format.ts";
import { bindPointing, decide, stopPointing } from "./deciding.ts";

const REFUSAL = "The boundary is not used";

async function closeRing(): Promise<void> {
  const origin = mapping.value?.origin ?? [0, 0, 0];
  const ring = corners.value.map((corner) => plus(corner, origin).slice(0, 2) as Point);
  if (await decide(REFUSAL, (service) => service.setBoundary({ rings: [ring], coordinates: "map" }))) stopPointing();
  else corners.value = [];
}

/** A boundary that is typed, drawn or read from files. */
export function bindBoundary(): void {
  const text = byId<HTMLInputElement>("boundary-text");
  byId("boundary-form").addEventListener("submit", (event) => {
    event.preventDefault();
    decide(REFUSAL, (service) => service.typeBoundary(text.value));
  });
  onClick("boundary-choose", () => byId("boundary-files").click());
  onFiles("boundary-files", (files) => decide(REFUSAL, (service) => service.readBoundary(files.map(named))));
  bindPointing("boundary-draw", "boundary", (place) => {
    corners.value = [...corners.value, place];
  });
  onClick("boundary-close", closeRing);
  showWhen("boundary-close", () => corners.value.length >= 3);
  onClick("boundary-forget", () => decide(REFUSAL, (service) => service.setBoundary()));
  showWhen("boundary-forget", () => outcome.value?.inventory.bounded);
  effect(() => {
    const { bounded, hectares = 0, stems = 0 } = outcome.value?.inventory ?? {};
    fill(
      byId("boundary-state"),
      bounded
        ? `${count(10_000 * hectares)} m², with ${count(stems)} counted stems.`
        : "With none, the stand table is of the area that was seen well.",
    );
    for (const name of document.querySelectorAll(".area-name"))
      name.textContent = bounded ? "Boundary" : "Well observed";
  });
}
