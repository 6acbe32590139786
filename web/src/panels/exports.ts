import { effect } from "@preact/signals-core";
import type { Output } from "#api/project-types";
import type { Mapping } from "../model/mapping.ts";
import { openPlots, writePlots } from "../model/plots.ts";
import { mapping, outcome, placement } from "../model/state.ts";
import { byId, download, fill, h } from "../ui/dom.ts";
import { sentence } from "../ui/format.ts";
import type { Outcome } from "../worker/protocol.ts";
import { showProblem } from "./notices.ts";

const PICTURE: Output = { name: "view.png", group: "More", about: "The map as you see it", lacks: "", blank: false };

function buttonOf({ name, about, lacks }: Output, make: () => Promise<Blob>): HTMLElement {
  const note = h("small", {}, lacks ? sentence(lacks) : about);
  const onclick = () => {
    fill(note, "Making the file…");
    make()
      .then(
        (blob) => download(name, blob),
        (error) => showProblem(`${name} could not be made`, error),
      )
      .finally(() => fill(note, about));
  };
  return h("button", { className: "offer", disabled: Boolean(lacks), onclick }, h("b", {}, name), note);
}

function offersOf(shown: Mapping, picture?: () => Promise<Blob>): (HTMLElement | false)[] {
  const outputs = [...(shown.decided.value?.outputs ?? []), ...(picture ? [PICTURE] : [])].filter(
    ({ blank }) => !blank,
  );
  const all = openPlots.value;
  const offers = [
    ...(all?.estimate.outputs.map((output) => ({ output, make: () => writePlots(all, output.name) })) ?? []),
    ...outputs.map((output) => ({
      output,
      make: output === PICTURE && picture ? picture : () => shown.write(output.name),
    })),
  ];
  return offers.flatMap(({ output, make }, at) => [
    output.group !== offers[at - 1]?.output.group && h("h2", {}, output.group),
    buttonOf(output, make),
  ]);
}

function coordinatesOf(shown: Mapping, { map }: Outcome): string {
  const placed = placement.value;
  if (!placed && !shown.crsName) return "Positions are in the map's own coordinates, in metres, until you place it.";
  const piece = placed && map.pieces > 1 ? ` Only piece ${placed.piece} is placed and exported.` : "";
  return `Positions are in ${shown.crsName || "the reference's coordinates"}.${piece}`;
}

/** `picture` is missing where the map cannot be drawn. */
export function bindExports(picture?: () => Promise<Blob>): void {
  effect(() => {
    const [shown, done] = [mapping.value, outcome.value];
    fill(byId("offers"), ...(shown && done ? offersOf(shown, picture) : []));
    fill(
      byId("export-coordinates"),
      shown && done ? coordinatesOf(shown, done) : "The files appear when the run ends.",
    );
  });
}
