import { effect } from "@preact/signals-core";
import type { Mapping } from "../model/mapping.ts";
import type { Moment } from "../model/moments.ts";
import { playing, seek, speed, togglePlaying } from "../model/player.ts";
import { mapping, moment, moments, position } from "../model/state.ts";
import { byId, type Child, fill, h, onClick } from "../ui/dom.ts";
import {
  counted,
  degrees,
  duration,
  fixed,
  MATCHER_NAMES,
  metres,
  percent,
  rmseOf,
  STAGE_NAMES,
} from "../ui/format.ts";
import { bindQualityChart } from "./quality-chart.ts";

function titleOf({ stage, step }: Moment, all: Moment[]): string {
  const steps = all.findLast((other) => other.stage === stage)?.step ?? step;
  if (stage === "corrections") return `Correction ${step} of ${steps}`;
  return steps > 1 ? `${STAGE_NAMES[stage]}, round ${step} of ${steps}` : STAGE_NAMES[stage];
}

function storyOf({ stage, correction, peaks }: Moment, shown: Mapping): Child[] {
  if (correction) {
    const { first, last, matcher, shift, turn, overlap } = correction;
    const frame = (index: number, className: string) => h("b", { className }, `${shown.numberOf(index)}`);
    return [
      "Frame ",
      frame(last, "last"),
      " onto ",
      frame(first, "first"),
      " by ",
      h("b", { className: "matcher" }, MATCHER_NAMES[matcher]),
      `: moved ${metres(shift)} and ${degrees(turn)}, overlap ${percent(overlap)}.`,
    ];
  }
  if (stage === "odometry")
    return ["Each frame is chained to those before it. Small errors add up and smear the stems."];
  if (stage === "loops") return ["Places seen twice are recognised by their stem patterns and tied together."];
  if (stage === "placed") return ["The map is turned and shifted onto the reference, which next pulls out its drift."];
  if (stage !== "result") return ["All poses and stems are fitted at once."];
  const took = `${duration(shown.outcome.value?.map.seconds ?? 0)}${shown.scenery ? " after scan matching" : ""}`;
  return [`${counted(peaks.length / 3, "tree")}, computed in ${took}.`];
}

function bindTransport(): void {
  const slider = byId<HTMLInputElement>("position");
  const pace = byId<HTMLSelectElement>("speed");
  onClick("play", togglePlaying);
  onClick("step-back", () => seek(position.value - 1));
  onClick("step-on", () => seek(position.value + 1));
  onClick("skip", () => seek(Infinity));
  slider.addEventListener("input", () => seek(slider.valueAsNumber));
  pace.addEventListener("change", () => {
    speed.value = Number(pace.value);
  });
  for (const element of [slider, byId("map")]) {
    element.addEventListener("keydown", ({ key }) => key === " " && togglePlaying());
  }
  effect(() => {
    byId("play").ariaLabel = byId("play").title = playing.value ? "Pause" : "Play";
  });
  effect(() => {
    slider.max = `${Math.max(0, moments.value.length - 1)}`;
    slider.valueAsNumber = position.value;
    slider.ariaValueText = moment.value ? titleOf(moment.value, moments.value) : null;
  });
}

export function bindTimeline(): void {
  bindTransport();
  bindQualityChart();
  effect(() => {
    const [now, shown] = [moment.value, mapping.value];
    if (!now || !shown) return;
    fill(byId("moment-title"), titleOf(now, moments.value));
    fill(byId("moment-story"), ...storyOf(now, shown));
    fill(byId("rmse"), rmseOf(now));
    fill(byId("blur"), fixed(now.quality.blur, 3));
  });
}
