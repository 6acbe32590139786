import { computed, effect } from "@preact/signals-core";
import type { ExportName } from "#api/survey-types";
import { outcome, placement, recording } from "../model/state.ts";
import { geoJsonOf } from "../place/geojson.ts";
import { byId, download, fill, h } from "../ui/dom.ts";
import { showProblem } from "./notices.ts";
import { system } from "./place.ts";

interface Offer {
  name: string;
  about: string;
  make(): Promise<Blob | undefined>;
  /** What is still missing, if anything. */
  lacks?(): string | false;
}

const unplaced = () => !placement.value && "Place the map first";
const unprojected = () => unplaced() || (!system.value && "Name the coordinate system under Place");

const fromCore = (name: ExportName, about: string, lacks?: Offer["lacks"]): Offer => ({
  name,
  about,
  lacks,
  make: async () => recording.value?.engine.ask((service) => service.export(name, placement.value)),
});

const inDegrees = (name: "trees.geojson" | "path.geojson", about: string): Offer => ({
  name,
  about,
  lacks: unprojected,
  async make() {
    const [shown, done, placed] = [recording.value, outcome.value, placement.value];
    const { projectionOf } = await import("../place/projection.ts");
    return shown && done && placed && geoJsonOf(shown, done, placed, projectionOf(system.value))[name]();
  },
});

function buttonOf({ name, about, make, lacks }: Offer): HTMLElement {
  const onclick = () =>
    make().then(
      (blob) => blob && download(name, blob),
      (error) => showProblem(`${name} could not be made`, error),
    );
  const note = h("small");
  const button = h("button", { className: "offer", onclick }, h("b", {}, name), note);
  effect(() => {
    const lack = lacks?.();
    button.disabled = Boolean(lack);
    fill(note, lack || about);
  });
  return button;
}

const coordinates = computed(() => {
  if (!placement.value) return "Positions are in the map's own coordinates, in metres, until you place it.";
  const piece =
    (outcome.value?.map.pieces ?? 1) > 1 ? ` Only piece ${placement.value.piece + 1} is placed and exported.` : "";
  return `Positions are in ${system.value || "the reference's coordinates"}.${piece}`;
});

/** `picture` is missing where the map cannot be drawn. */
export function bindExports(picture?: () => Promise<Blob>): void {
  const groups: Record<string, Offer[]> = {
    Trees: [
      fromCore("trees.csv", "Position, scatter and diameter"),
      inDegrees("trees.geojson", "Points in WGS 84, for a GIS"),
    ],
    Path: [
      fromCore("trajectory.tum", "A pose for every frame"),
      fromCore("path.csv", "The same, with each frame's status"),
      inDegrees("path.geojson", "A line in WGS 84, for a GIS"),
    ],
    More: [
      fromCore("report.json", "Settings, figures and warnings"),
      fromCore("detections.ply", "Every detection, with its tree"),
      fromCore("survey.json", "Stand figures and the placement"),
      fromCore("residuals.csv", "Each reference point beside the map", unplaced),
      {
        name: "view.png",
        about: "The map as you see it",
        make: async () => picture?.(),
        lacks: () => !picture && "Needs WebGL",
      },
    ],
  };
  fill(
    byId("offers"),
    ...Object.entries(groups).flatMap(([title, offers]) => [h("h2", {}, title), ...offers.map(buttonOf)]),
  );
  effect(() => fill(byId("export-coordinates"), coordinates.value));
}
