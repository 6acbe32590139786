// The plots of an inventory. One engine holds their figures; the plot on screen is an open project like any other.
import { signal } from "@preact/signals-core";
import type { ReportHeading } from "#api/field-types";
import type { Engine } from "../worker/engine.ts";
import type { Plot, StandEstimate } from "../worker/protocol.ts";

export interface OpenPlots {
  title: string;
  plots: Plot[];
  heading: Partial<ReportHeading>;
  estimate: StandEstimate;
  engine: Engine;
}

export const openPlots = signal<OpenPlots | undefined>(undefined);

export function replacePlots(next?: OpenPlots): void {
  openPlots.peek()?.engine.end();
  openPlots.value = next;
}

/** Takes a plot's project as a decision has left it. */
export async function updatePlot(index: number, saved: Blob): Promise<void> {
  const before = openPlots.peek();
  if (!before) return;
  const plot = { name: before.plots[index].name, saved };
  const estimate = await before.engine.ask((service) => service.addPlots([plot]));
  const now = openPlots.peek();
  if (now?.engine === before.engine) openPlots.value = { ...now, plots: now.plots.with(index, plot), estimate };
}

export const writePlots = ({ engine, heading }: OpenPlots, name: string) =>
  engine.ask((service) => service.writePlots(name, heading));
