import { computed, effect } from "@preact/signals-core";
import UPlot from "uplot";
import "uplot/dist/uPlot.min.css";
import type { Matcher } from "#api/types";
import { dwellMs } from "../model/moments.ts";
import { seek } from "../model/player.ts";
import { moments, position } from "../model/state.ts";
import { byId, showWhen } from "../ui/dom.ts";
import { STAGE_NAMES } from "../ui/format.ts";
import { FONT } from "../view/canvas.ts";
import { palette } from "../view/palette.ts";

const LABEL_PIXELS = 17;
const TOP_PIXELS = 7;
/** How much of the track each stage gets. The later ones have few states, but must not be squeezed out. */
const ROOM = { odometry: 0, corrections: 6, loops: 1, "joint-fit": 2, placed: 0.3, result: 0.3 };

/** Where each moment lies along the track, from 0 to 1. Within a stage it gets room as it gets playing time. */
const stops = computed(() => {
  const totals = new Map<string, number>();
  for (const one of moments.value) totals.set(one.stage, (totals.get(one.stage) ?? 0) + dwellMs(one));
  let along = 0;
  const sums = moments.value.map((one) => {
    along += (ROOM[one.stage] * dwellMs(one)) / (totals.get(one.stage) ?? 1);
    return along;
  });
  return sums.map((sum) => sum / (along || 1));
});

/** A dot on the curve for each correction by ICP, and a diamond for each by Go-ICP. */
function drawMatchers(plot: UPlot): void {
  const { ctx: context } = plot;
  const { area, last, background } = palette.peek();
  context.save();
  context.setLineDash([]);
  for (const [at, { correction, quality }] of moments.peek().entries()) {
    if (!correction) continue;
    const searched = correction.matcher === "go-icp";
    context.setTransform(UPlot.pxRatio, 0, 0, UPlot.pxRatio, 0, 0);
    context.translate(plot.valToPos(stops.peek()[at], "x"), TOP_PIXELS + plot.valToPos(quality.rmse, "rmse"));
    context.rotate(Math.PI / 4);
    context.beginPath();
    if (searched) context.rect(-4.5, -4.5, 9, 9);
    else context.arc(0, 0, 3, 0, 2 * Math.PI);
    Object.assign(context, { fillStyle: searched ? last : area, strokeStyle: background, lineWidth: 1 });
    context.fill();
    context.stroke();
  }
  context.restore();
}

/** A bar under each stage, and its name where that fits. */
function drawStages(plot: UPlot): void {
  const { ctx: context, bbox } = plot;
  const stages = moments.peek().map(({ stage }) => stage);
  const xOf = (index: number) => plot.valToPos(stops.peek()[index], "x", true);
  const floor = bbox.top + bbox.height;
  context.save();
  Object.assign(context, { font: `${10.5 * UPlot.pxRatio}px ${FONT}`, textAlign: "center", textBaseline: "bottom" });
  for (const stage of ["corrections", "loops", "joint-fit"] as const) {
    if (stages.indexOf(stage) < 1) continue;
    const [left, right] = [xOf(stages.indexOf(stage) - 1), xOf(stages.lastIndexOf(stage))];
    context.fillStyle = palette.peek().grid;
    context.fillRect(left + 1.5, floor, right - left - 3, 3 * UPlot.pxRatio);
    context.fillStyle = palette.peek().muted;
    const fits = context.measureText(STAGE_NAMES[stage]).width < right - left;
    if (fits) context.fillText(STAGE_NAMES[stage], (left + right) / 2, floor + LABEL_PIXELS * UPlot.pxRatio);
  }
  context.restore();
}

function bindScrubbing(track: HTMLElement): void {
  const scrub = ({ clientX }: PointerEvent) => {
    const { left, width } = track.getBoundingClientRect();
    const gaps = stops.value.map((stop) => Math.abs(left + stop * width - clientX));
    seek(gaps.indexOf(Math.min(...gaps)));
  };
  track.addEventListener("pointerdown", (event) => {
    track.setPointerCapture(event.pointerId);
    scrub(event);
  });
  track.addEventListener("pointermove", (event) => track.hasPointerCapture(event.pointerId) && scrub(event));
  track.addEventListener("click", () => byId("position").focus());
  effect(() => track.style.setProperty("--at", `${100 * (stops.value[position.value] ?? 0)}%`));
}

/** RMSE and blur along the timeline. Each curve spans the chart's height; the readouts give the values. */
export function bindQualityChart(): void {
  const holder = byId("chart");
  const ownRange: UPlot.Scale = { range: (_plot, least, most) => [least - 0.15 * (most - least) - 0.002, most] };
  const curve = { width: 1.75, points: { show: false } };
  const options: UPlot.Options = {
    width: 300,
    height: 60,
    padding: [TOP_PIXELS, 0, LABEL_PIXELS, 0],
    legend: { show: false },
    cursor: { show: false },
    axes: [{ show: false }, { show: false }],
    scales: { x: { time: false, range: [0, 1] }, rmse: ownRange, blur: ownRange },
    series: [
      {},
      { ...curve, scale: "rmse", stroke: () => palette.peek().area },
      { ...curve, scale: "blur", stroke: () => palette.peek().muted, dash: [4, 3], width: 1.25 },
    ],
    hooks: { drawAxes: [drawStages], draw: [drawMatchers] },
  };
  const plot = new UPlot(options, [[], [], []], holder);
  new ResizeObserver(() => {
    if (holder.clientWidth) plot.setSize({ width: holder.clientWidth, height: holder.clientHeight });
  }).observe(holder);
  effect(() => {
    const qualities = moments.value.map(({ quality }) => quality);
    plot.setData([stops.value, qualities.map(({ rmse }) => rmse), qualities.map(({ blur }) => blur)]);
  });
  const used = (matcher: Matcher) => moments.value.some(({ correction }) => correction?.matcher === matcher);
  for (const matcher of ["icp", "go-icp"] as const) showWhen(`key-${matcher}`, () => used(matcher));
  palette.subscribe(() => plot.redraw(false));
  bindScrubbing(byId("track"));
}
