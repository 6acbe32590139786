// A worker's part in an inventory: it maps the plots of a table, and holds their figures.
import type { ReportHeading } from "#api/field-types";
import type { Plots } from "#api/plots";
import type { Stemslam } from "#api/stemslam";
import { InputError } from "#api/types";
import { textOf } from "../ui/messages.ts";
import { blobSource, blobSources, startOf } from "./blob-source.ts";
import { tellProgress } from "./news.ts";
import { type NamedBlob, type Plot, SAVED_NAME, type StandEstimate, type Texts } from "./protocol.ts";

/** Enough for a header. */
const START_BYTES = 4096;

const stemOf = (name: string) => name.replace(/\.[^./]*$/, "");
const leafOf = (name: string) => name.slice(name.lastIndexOf("/") + 1);

/** A file, a folder's files, or a shapefile's parts. Files that were chosen without their folders go by their names. */
function filesAt(path: string, table: NamedBlob, files: NamedBlob[]): NamedBlob[] {
  const parts = table.name.split("/").slice(0, -1);
  for (const part of path.split(/[\\/]/)) {
    if (part === "..") parts.pop();
    else if (part && part !== ".") parts.push(part);
  }
  const at = (wanted: string) =>
    files.filter(
      ({ name }) =>
        name === wanted || name.startsWith(`${wanted}/`) || (/\.shp$/i.test(wanted) && stemOf(name) === stemOf(wanted)),
    );
  const whole = parts.join("/");
  return at(whole).length ? at(whole) : at(leafOf(whole));
}

export function plotServiceOf(core: () => Stemslam) {
  let held: Plots | undefined;
  const plots = () => {
    held ??= core().createPlots();
    return held;
  };
  const estimate = (): StandEstimate => ({
    figures: plots().stand(),
    warnings: plots()
      .messages()
      .filter(({ code }) => code === "warning")
      .map(textOf),
    outputs: plots().outputs(),
  });

  function add({ name, saved, failure = "" }: Plot): void {
    if (!saved) {
      plots().addFailure(name, failure);
      return;
    }
    const project = core().createProject();
    try {
      project.addRun({ files: [blobSource({ name, blob: saved })] });
      plots().add(name, project);
    } finally {
      project.dispose();
    }
  }

  return {
    async plotTableAmong(files: NamedBlob[]): Promise<NamedBlob | undefined> {
      for (const file of files) {
        const start = await startOf(file, START_BYTES);
        if (start && core().isPlotTable(start)) return file;
      }
    },

    surveyPlots(table: NamedBlob, files: NamedBlob[], settings: Texts, reading: Texts) {
      const rows = core().readPlots(blobSource(table));
      const made = rows.map(({ name }): Plot => ({ name }));
      // The plots keep the table's order, though those of one file are made together.
      made.forEach(add);
      let done = 0;
      tellProgress("plots", 0);
      core().surveyPlots(rows, {
        settings,
        reading,
        open: (path) => blobSources(filesAt(path, table, files)),
        plot(index, plot) {
          const { name } = rows[index];
          if ("failure" in plot) {
            made[index].failure = textOf(plot.failure);
            add(made[index]);
          } else {
            made[index].saved = new Blob([plot.project.write(SAVED_NAME) as BlobPart]);
            plots().add(name, plot.project);
          }
          tellProgress("plots", ++done / rows.length);
        },
      });
      if (!made.some(({ saved }) => saved)) throw new InputError(`Plot ${made[0].name}: ${made[0].failure}`);
      return { plots: made, estimate: estimate() };
    },

    /** Each replaces the plot of its name. */
    addPlots(added: Plot[]): StandEstimate {
      added.forEach(add);
      return estimate();
    },

    writePlots(name: string, heading: Partial<ReportHeading>): Blob {
      plots().setHeading(heading);
      return new Blob([plots().write(name) as BlobPart]);
    },
  };
}
