// An inventory of several plots: the stand's figures, and a way to step through the plots.
import { effect } from "@preact/signals-core";
import type { StandFigure } from "#api/field-types";
import { openPlots, replacePlots, updatePlot } from "../model/plots.ts";
import { finished, inNewEngine, startRun } from "../model/runs.ts";
import type { StoredPlots } from "../offline/last-result.ts";
import { byId, fill, h, list, onClick, showWhen, table } from "../ui/dom.ts";
import { fixed, sentence } from "../ui/format.ts";
import { Engine } from "../worker/engine.ts";
import { type NamedBlob, SAVED_NAME } from "../worker/protocol.ts";
import { clearProblem, showProblem } from "./notices.ts";
import { takeChanges } from "./settings.ts";

/** A folder of one table a frame has thousands, and none of them lists plots. */
const MOST_TABLES = 500;

const report = (title: string) => (error: Error) => error?.name !== "Cancelled" && showProblem(title, error);

async function showPlot(plot: number): Promise<void> {
  const { name, saved } = openPlots.peek()?.plots[plot] ?? {};
  if (!saved) return;
  const visits = [{ files: [{ name: SAVED_NAME, blob: saved }] }];
  await startRun({ title: `Plot ${name}`, task: "map", visits, plot, evenIfFailed: true });
}

/** Gives false if the files have no table of plots. */
export async function openIfPlots(files: NamedBlob[]): Promise<boolean> {
  const tables = files.filter(({ name }) => /\.(csv|tsv|txt)$/i.test(name));
  if (files.length < 2 || !tables.length || tables.length > MOST_TABLES) return false;
  const survey = async (engine: Engine) => {
    const table = await engine.ask((service) => service.plotTableAmong(tables));
    if (!table) return engine.end();
    const { map, read } = takeChanges();
    const made = await engine.ask((service) => service.surveyPlots(table, files, map, read));
    return { ...made, title: table.name, heading: {}, engine };
  };
  try {
    clearProblem();
    const made = await inNewEngine(survey);
    if (!made) return false;
    replacePlots(made);
    await showPlot(made.plots.findIndex(({ saved }) => saved));
  } catch (error) {
    report("No inventory from these files")(error as Error);
  }
  return true;
}

/** The last decision about the plot on screen may still be on its way to the others. */
async function stepTo(plot: number): Promise<void> {
  const shown = finished.peek();
  if (shown?.plot !== undefined) await updatePlot(shown.plot, await shown.write(SAVED_NAME));
  await showPlot(plot);
}

export async function restorePlots(stored: StoredPlots): Promise<void> {
  const engine = new Engine();
  const estimate = await engine.ask((service) => service.addPlots(stored.plots));
  replacePlots({ ...stored, estimate, engine });
}

function rowOf({ label, scale, decimals, mean, standardError, interval }: StandFigure): string[] {
  return [label, ...[mean, standardError, interval].map((value) => fixed(scale * (value ?? NaN), decimals))];
}

export function bindPlots(): void {
  const choice = byId<HTMLSelectElement>("plot-choice");
  const go = (plot: number) => stepTo(plot).catch(report("The plot cannot be opened"));
  const neighbour = (step: number) => {
    const mapped = openPlots.value?.plots.flatMap(({ saved }, at) => (saved ? [at] : [])) ?? [];
    return mapped[mapped.indexOf(finished.value?.plot ?? 0) + step];
  };
  choice.addEventListener("change", () => go(choice.selectedIndex));
  for (const [id, step] of Object.entries({ "plot-previous": -1, "plot-next": 1 })) {
    onClick(id, () => go(neighbour(step)));
    effect(() => {
      byId<HTMLButtonElement>(id).disabled = neighbour(step) === undefined;
    });
  }
  for (const id of ["plot-stepper", "summary-plots"]) showWhen(id, () => openPlots.value);
  effect(() => {
    if (!openPlots.value) return;
    const { plots, estimate } = openPlots.value;
    fill(choice, ...plots.map(({ name, saved }) => h("option", { disabled: !saved }, `Plot ${name}`)));
    choice.selectedIndex = finished.value?.plot ?? 0;
    fill(
      byId("plot-figures"),
      table(["Figure", "Mean", "SE", "± 95 %"], estimate.figures.map(rowOf)),
      list("warnings", estimate.warnings.map(sentence)),
    );
  });
}
