import { effect } from "@preact/signals-core";
import { startPlayer } from "./model/player.ts";
import { keepForOffline } from "./offline/register.ts";
import { bindBoundary } from "./panels/boundary.ts";
import { bindCloseUp } from "./panels/close-up.ts";
import { bindCounting } from "./panels/counting.ts";
import { bindEdits } from "./panels/edits.ts";
import { bindExports } from "./panels/exports.ts";
import { bindFieldCheck } from "./panels/field-check.ts";
import { bindKeeping } from "./panels/keeping.ts";
import { bindMapControls } from "./panels/map-controls.ts";
import { bindNotices } from "./panels/notices.ts";
import { bindOpening } from "./panels/opening.ts";
import { bindPlace } from "./panels/place.ts";
import { bindPlots } from "./panels/plots.ts";
import { bindReport } from "./panels/report.ts";
import { bindSearch } from "./panels/search.ts";
import { bindSummary } from "./panels/summary.ts";
import { bindTabs } from "./panels/tabs.ts";
import { bindTimeline } from "./panels/timeline.ts";
import { bindTreeTable } from "./panels/tree-table.ts";
import { bindTwoFrames } from "./panels/two-frames.ts";
import { bindVisits } from "./panels/visits.ts";
import { byId, onClick } from "./ui/dom.ts";
import { toggleTheme } from "./ui/preferences.ts";
import { bindMapInput } from "./view/map-input.ts";
import { palette } from "./view/palette.ts";
import { pictureOf } from "./view/picture.ts";
import { contextOf } from "./view/renderer.ts";
import { Viewer } from "./view/viewer.ts";
import { coreModule } from "./worker/engine.ts";

const gl = contextOf(byId("map-canvas"));
const viewer = gl && new Viewer(gl);
document.body.classList.toggle("no-webgl", !viewer);
if (viewer) {
  bindMapControls(viewer);
  bindMapInput(viewer);
}

startPlayer();
bindOpening();
bindNotices();
bindTabs();
bindTimeline();
bindCloseUp();
bindSummary((first, last) => viewer?.showFrames(first, last));
bindTreeTable(() => viewer?.showChosenTree());
bindCounting();
bindVisits();
bindSearch();
bindReport();
bindPlace();
bindBoundary();
bindEdits();
bindFieldCheck();
bindPlots();
bindExports(viewer && (() => pictureOf(viewer)));
bindTwoFrames();
bindKeeping();

for (const place of ["open", "welcome"]) onClick(`${place}-help`, () => byId<HTMLDialogElement>("help").showModal());
onClick("theme", toggleTheme);
for (const dialog of document.querySelectorAll("dialog")) onClick(`${dialog.id}-close`, () => dialog.close());
effect(() => {
  for (const name of ["first", "last", "doubt", "area", "tree", "soil"] as const) {
    document.documentElement.style.setProperty(`--${name}`, palette.value[name]);
  }
});

// Ready before the first click. Should it fail, the first run tries again and says why.
coreModule().then(keepForOffline, () => {});
