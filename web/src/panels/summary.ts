import { effect } from "@preact/signals-core";
import type { Inventory } from "#api/survey-types";
import type { Doubt } from "#api/types";
import { seek } from "../model/player.ts";
import type { Recording } from "../model/recording.ts";
import { outcome, recording } from "../model/state.ts";
import { byId, type Child, disclosure, figures, fill, h, table } from "../ui/dom.ts";
import {
  centimetres,
  count,
  counted,
  degrees,
  duration,
  fixed,
  metres,
  rmseOf,
  STAGE_NAMES,
  sentence,
} from "../ui/format.ts";
import type { Outcome } from "../worker/protocol.ts";
import { bars } from "./bars.ts";

type ShowFrames = (first: number, last: number) => void;

const MOST_LISTED = 200;
const MOST_DIAMETER_CLASSES = 30;

function verdictOf({ verdict, pieces, doubts }: Outcome["map"], frames: number): HTMLElement {
  const inDoubt = new Uint8Array(frames);
  for (const { first, last } of doubts) inDoubt.fill(1, first, last + 1);
  const doubted = `${count(inDoubt.reduce((sum, one) => sum + one, 0))} of ${counted(frames, "frame")}`;
  const apart = pieces > 1 ? ` ${pieces} pieces could not be joined and lie side by side.` : "";
  const [title, text] = {
    tracked: ["Tracked throughout", `All ${counted(frames, "frame")} are tied to one map.`],
    doubtful: ["Partly doubtful", `In doubt: ${doubted}.${apart}`],
    failed: [
      "No map to trust",
      "Most frames matched nothing. Check that the input holds stems in metres, in the sensor's frame.",
    ],
  }[verdict];
  return h("div", { className: `verdict ${verdict}` }, h("strong", {}, title), h("p", {}, text));
}

function doubtItem({ first, last, reason }: Doubt, shown: Recording, showFrames: ShowFrames): HTMLElement {
  const frames =
    first === last ? `Frame ${shown.numberOf(first)}` : `Frames ${shown.numberOf(first)}–${shown.numberOf(last)}`;
  const onclick = () => {
    seek(Infinity);
    showFrames(first, last);
  };
  return h("li", {}, h("button", { className: "link", onclick }, frames), `: ${reason}`);
}

function inventoryOf(inventory: Inventory): Child[] {
  const { hectares, stems, stemsPerHectare, basalArea, meanDbh, diameterClasses, classWidth, measuredStems } =
    inventory;
  if (!hectares) return [h("p", { className: "hint" }, "No area was seen well enough to count its stems.")];
  const width = Math.round(100 * classWidth);
  const classes = diameterClasses
    .slice(0, MOST_DIAMETER_CLASSES)
    .map((value, at) => ({ value, text: `${at * width}–${(at + 1) * width} cm: ${counted(value, "stem")}` }));
  return [
    figures([
      ["Well-observed area", `${fixed(hectares, 2)} ha`],
      ["Stems in it", count(stems)],
      ["Stems a hectare", count(stemsPerHectare)],
      basalArea !== undefined && ["Basal area", `${fixed(basalArea, 1)} m²/ha`],
      meanDbh !== undefined && ["Mean diameter", centimetres(meanDbh)],
    ]),
    measuredStems > 0 && bars(`Diameters of ${counted(measuredStems, "stem")}`, classes, width, "cm"),
  ];
}

function standOf({ stand, horizontalNoise, verticalNoise }: Outcome["map"]): Child[] {
  const { ringWidth } = stand;
  const rings = stand.spacingByRange.map((value, at) => ({
    value,
    text: `${at * ringWidth}–${(at + 1) * ringWidth} m: ${metres(value)}`,
  }));
  return [
    figures([
      ["Stem spacing L₀", metres(stand.spacing)],
      ["ICP's basin: shift δ₀", metres(stand.shiftLimit)],
      ["ICP's basin: turn θ₀", degrees(stand.yawLimit)],
      ["ICP's basin: tilt φ₀", degrees(stand.tiltLimit)],
      ["Range", metres(stand.range, 1)],
      ["View angle", degrees(stand.viewAngle, 0)],
      horizontalNoise > 0 && ["Horizontal noise", metres(horizontalNoise, 3)],
      stand.planar ? ["Heights", "none (2D)"] : verticalNoise > 0 && ["Vertical noise", metres(verticalNoise, 3)],
    ]),
    rings.some(({ value }) => value > 0) &&
      bars(`L₀ by range, up to ${metres(Math.max(...stand.spacingByRange), 1)}`, rings, ringWidth, "m"),
  ];
}

function stagesOf({ stages, droppedFrames }: Outcome["map"], shown: Recording): Child[] {
  const tableOf = (heads: string[], cells: (stage: (typeof stages)[number]) => string[]) =>
    table(
      ["Stage", ...heads],
      stages.map((stage) => [STAGE_NAMES[stage.stage], ...cells(stage)]),
    );
  return [
    tableOf(["RMSE", "Cluster", "Step", "Time"], ({ quality, clusterRmse, seconds }) => [
      ...[quality.rmse, clusterRmse, quality.stepError].map((error) => fixed(error, 3)),
      duration(seconds),
    ]),
    tableOf(["Blur", "in 3D", "Dim.", "in 3D"], ({ quality: { blur, blur3d, dimension, dimension3d } }) => [
      ...[blur, blur3d].map((ratio) => ratio.toPrecision(2)),
      ...[dimension, dimension3d].map((value) => fixed(value, 2)),
    ]),
    h(
      "p",
      { className: "hint" },
      "Errors are in metres: about each tree, about each alpha-shape cluster, and between consecutive frames. Dim. is the box-counting dimension.",
    ),
    droppedFrames.length > 0 &&
      h(
        "p",
        { className: "hint" },
        `Dropped frames: ${droppedFrames.map((frame) => shown.numberOf(frame)).join(", ")}`,
      ),
  ];
}

const list = (className: string, items: Child[]) =>
  items.length > 0 && h("ul", { className }, ...items.slice(0, MOST_LISTED));
const items = (texts: string[]) => texts.map((text) => h("li", {}, sentence(text)));

function summaryOf(shown: Recording, { map, moment, inventory }: Outcome, showFrames: ShowFrames): Child[] {
  const headline = figures(
    [
      ["Trees", count(map.trees.length)],
      ["RMSE", rmseOf(moment)],
      ["Computed in", duration(map.seconds)],
    ],
    "headline",
  );
  const read = `${counted(shown.detections.order.length, "detection")} in ${counted(shown.frames, "frame")}`;
  return [
    verdictOf(map, shown.frames),
    list(
      "doubts",
      map.doubts.map((doubt) => doubtItem(doubt, shown, showFrames)),
    ),
    list("warnings", items(map.warnings)),
    headline,
    h("h2", {}, "Stand"),
    ...inventoryOf(inventory),
    list("warnings", items(inventory.warnings)),
    h("h2", {}, "Input"),
    list("notes", items([read, ...map.notes])),
    disclosure("Spacing and sensor", ...standOf(map)),
    disclosure("Figures of each stage", ...stagesOf(map, shown)),
  ];
}

export function bindSummary(showFrames: ShowFrames): void {
  effect(() => {
    const [shown, done] = [recording.value, outcome.value];
    const waiting = h("p", { className: "hint" }, "The verdict and the stand's figures appear when the run ends.");
    fill(byId("summary"), ...(shown && done ? summaryOf(shown, done, showFrames) : [waiting]));
    byId("tab-summary").dataset.verdict = done?.map.verdict ?? "";
  });
}
