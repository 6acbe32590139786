import { effect } from "@preact/signals-core";
import { seek } from "../model/player.ts";
import {
  areaShown,
  colourBy,
  layers,
  moment,
  outcome,
  placement,
  position,
  recording,
  swipe,
  viewMode,
} from "../model/state.ts";
import { bindRadios, byId, onClick, showWhen } from "../ui/dom.ts";
import { metres, roundBelow, roundLength, STAGE_NAMES } from "../ui/format.ts";
import { palette } from "../view/palette.ts";
import { LONGEST_SCALE_BAR } from "../view/renderer.ts";
import type { Viewer } from "../view/viewer.ts";

function bindLayers(): void {
  bindRadios("colour", colourBy);
  for (const box of document.querySelectorAll<HTMLInputElement>("input[name=layer]")) {
    box.addEventListener("change", () => {
      layers.value = { ...layers.value, [box.value]: box.checked };
    });
  }
}

function bindSwipe(viewer: Viewer): void {
  const slider = byId<HTMLInputElement>("swipe-position");
  onClick("swipe-toggle", () => {
    swipe.value = swipe.value === undefined ? 0.5 : undefined;
    if (swipe.value === undefined) return;
    if (position.value === 0) seek(Infinity);
    // With the whole map in view, a smear is smaller than a pixel.
    if (!viewer.cameras.movedByUser) viewer.showChosenTree();
  });
  slider.addEventListener("input", () => {
    swipe.value = slider.valueAsNumber / 100;
  });
  showWhen("swipe", () => swipe.value !== undefined);
  effect(() => {
    byId("swipe-toggle").ariaPressed = `${swipe.value !== undefined}`;
    slider.valueAsNumber = 100 * (swipe.value ?? 0.5);
    byId("swipe").style.setProperty("--at", `${100 * (swipe.value ?? 0.5)}%`);
    byId("swipe-after").textContent = STAGE_NAMES[moment.value?.stage ?? "result"];
  });
}

function bindLegend(): void {
  effect(() => {
    const scatter = colourBy.value === "scatter" ? outcome.value?.scatter : undefined;
    const frames = [0, (recording.value?.frames ?? 1) - 1].map((frame) => `${recording.value?.numberOf(frame)}`);
    const [low, high] = scatter ? scatter.range.map((end) => metres(end)) : frames;
    byId("ramp").style.background = `linear-gradient(90deg, ${scatter ? palette.value.scatter : palette.value.time})`;
    byId("ramp-title").textContent = scatter ? "Scatter of the tree" : "Detections by frame";
    byId("ramp-low").textContent = low;
    byId("ramp-high").textContent = high;
  });
  const final = () => moment.value?.stage === "result";
  showWhen("key-detections", () => layers.value.detections);
  showWhen("key-trees", () => layers.value.trees);
  showWhen("key-path", () => layers.value.path);
  showWhen("key-doubt", () => layers.value.path && outcome.value?.map.doubts.length);
  showWhen("key-area", () => areaShown.value && final() && outcome.value?.inventory.outlines.length);
  showWhen("key-reference", () => final() && placement.value);
}

function bindScale({ framing }: Viewer): void {
  showWhen("north", () => placement.value);
  effect(() => {
    const { metresAPixel, turn } = framing.value;
    const length = roundBelow(LONGEST_SCALE_BAR * metresAPixel);
    byId("scale-bar").style.width = `${length / metresAPixel}px`;
    byId("scale-bar").textContent = roundLength(length);
    byId("north").style.rotate = `${turn}rad`;
  });
}

/** The toolbar, legend and scale bar on the map. */
export function bindMapControls(viewer: Viewer): void {
  bindRadios("view", viewMode);
  onClick("fit", () => viewer.fit());
  onClick("zoom-in", () => viewer.cameras.nudge(0, 0, 2, true));
  onClick("zoom-out", () => viewer.cameras.nudge(0, 0, 0.5, true));
  bindLayers();
  onClick("close-up-go", () => viewer.showChosenTree());
  bindSwipe(viewer);
  bindLegend();
  bindScale(viewer);
}
