import { effect } from "@preact/signals-core";
import type { Vector } from "#api/types";
import type { Mapping } from "../model/mapping.ts";
import { seek } from "../model/player.ts";
import { corners, pointing } from "../model/pointing.ts";
import { mapping, viewMode } from "../model/state.ts";
import { byId, onClick } from "../ui/dom.ts";
import { clearProblem, showProblem } from "./notices.ts";

/** Takes a decision about the open map, and gives whether it was taken. `refusal` heads the error. */
export async function decide(refusal: string, decision: Parameters<Mapping["decide"]>[0]): Promise<boolean> {
  try {
    await mapping.value?.decide(decision);
    clearProblem();
    return true;
  } catch (error) {
    showProblem(refusal, error);
    return false;
  }
}

export function stopPointing(): void {
  pointing.value = undefined;
  corners.value = [];
}

/** The button turns clicks on the final map, seen from above, over to `take`, and back. */
export function bindPointing(id: string, purpose: "boundary" | "tree", take: (place: Vector) => void): void {
  onClick(id, () => {
    const wasOn = pointing.value?.purpose === purpose;
    stopPointing();
    if (wasOn) return;
    seek(Infinity);
    viewMode.value = "top";
    pointing.value = { purpose, take };
  });
  effect(() => {
    byId(id).ariaPressed = `${pointing.value?.purpose === purpose}`;
    byId(`${id}-hint`).hidden = pointing.value?.purpose !== purpose;
    byId("map").classList.toggle("pointing", pointing.value !== undefined);
  });
  mapping.subscribe(stopPointing);
  addEventListener("keydown", ({ key }) => key === "Escape" && stopPointing());
}
