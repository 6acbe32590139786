import type { Mapping } from "../model/mapping.ts";
import { hasPath } from "../model/paths.ts";
import { changesOf, diameterClassesOf, standTableOf, thinningOf } from "../panels/stand-table.ts";
import { framesOf, verdictOf } from "../panels/verdict.ts";
import { type Child, figures, h, list } from "../ui/dom.ts";
import { centimetres, count, counted, driftOf, metres, rmseOf, sentence } from "../ui/format.ts";
import type { Outcome } from "../worker/protocol.ts";
import { isReported, standMapOf } from "./stand-map.ts";

/** Of doubts and of warnings, so that the report keeps to two pages. */
const MOST_LISTED = 8;

const section = (title: string, ...children: Child[]) => h("section", {}, h("h4", {}, title), ...children);
const hint = (text: string) => h("p", { className: "hint" }, text);

const shortened = (texts: string[]) =>
  texts.length > MOST_LISTED
    ? [...texts.slice(0, MOST_LISTED - 1), `And ${count(texts.length - MOST_LISTED + 1)} more, listed in report.json.`]
    : texts;

function accuracyOf(shown: Mapping, { map, moment }: Outcome): HTMLElement {
  const placed = shown.placement.value;
  const trees = map.trees.filter(({ piece }) => isReported(shown, piece));
  const uncertainties = Float64Array.from(trees.flatMap(({ measured }) => measured?.dbhUncertainty ?? [])).sort();
  const path = hasPath(map);
  if (map.verdict === "failed") return section("Stated accuracy", hint("None can be stated for a map that failed."));
  return section(
    "Stated accuracy",
    figures([
      path && ["Drift, horizontal", driftOf(map.drift.horizontal)],
      path && !map.stand.planar && ["Drift, vertical", driftOf(map.drift.vertical)],
      path && ["Scatter of detections", rmseOf(moment)],
      uncertainties.length > 0 && ["Uncertainty of DBH, median", centimetres(uncertainties[uncertainties.length >> 1])],
      placed && ["Fit to the reference, RMSE", metres(placed.rmse)],
    ]),
    hint(
      path
        ? "Drift is the expected RMS error of the path, as estimated from the data itself."
        : `Positions are as good as ${map.registered ? "the cloud's own registration" : "those of the stem maps"}.`,
    ),
  );
}

function doubtsOf(shown: Mapping, { map }: Outcome): HTMLElement {
  const warnings = [...map.warnings, ...(shown.placement.value?.warnings ?? [])];
  const doubts = map.doubts.map((doubt) => sentence(`${framesOf(doubt, shown)}: ${doubt.reason}`));
  return section(
    "Verdict and doubts",
    verdictOf(map, shown),
    list("notes", [...shortened(doubts), ...shortened(warnings.map(sentence))]),
  );
}

/** The report below its heading. */
export function sheetOf(shown: Mapping, done: Outcome): Child[] {
  const { inventory, thinning, map } = done;
  const classes = diameterClassesOf(done);
  const threshold = inventory.minDbh > 0 ? `from ${centimetres(inventory.minDbh)} DBH` : "of any DBH";
  const frames = hasPath(map) ? `${counted(shown.frames, "frame")} of lidar` : counted(shown.frames, "stem map");
  const source = map.registered ? "a registered point cloud" : frames;
  const changes = done.changes?.filter((_, tree) => isReported(shown, map.trees[tree].piece));
  return [
    map.verdict === "failed" && verdictOf(map, shown),
    standMapOf(shown, done),
    h(
      "div",
      { className: "columns" },
      section("Stand table", ...standTableOf(inventory), hint(`Standing trees ${threshold}, in the outlined area.`)),
      classes && section("Diameter classes", classes),
      thinning && section("Thinning", ...thinningOf(thinning)),
      changes && section("Change between the visits, in trees", changesOf({ ...done, changes })),
      accuracyOf(shown, done),
      doubtsOf(shown, done),
    ),
    hint(`Made with stemslam from ${source}: ${shown.title}.`),
  ];
}
