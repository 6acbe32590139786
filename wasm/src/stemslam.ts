import createCore, { type Core } from "#core";
import { compileCore } from "./binary.ts";
import { settingsJson, unwrap, withCallbacks } from "./calls.ts";
import type { Boundary, Edit, PlotRow, PlotSurvey } from "./field-types.ts";
import { FrontEnd, Locator, Odometry } from "./live.ts";
import { Plots } from "./plots.ts";
import { Project } from "./project.ts";
import { Run } from "./run.ts";
import type { CoordinateSystem, Placement, Reference } from "./survey-types.ts";
import { TreeMap } from "./tree-map.ts";
import type {
  Frame,
  InputFile,
  LocatedRun,
  LocateOptions,
  Match,
  MatchSettings,
  Message,
  Observer,
  ReadSettings,
  SampleName,
  Settings,
  SweepObserver,
  UpAxis,
} from "./types.ts";

/** One instance of the core, with its own memory. */
export class Stemslam {
  /** @internal */
  readonly core: Core;

  /** @internal */
  constructor(core: Core) {
    this.core = core;
  }

  /** An empty project. Add a saved one as its first run to open that. */
  createProject(): Project {
    return new Project(this.core);
  }

  /** "x,y,radius", or polygons in WKT. Nothing for a text that is meant as neither. */
  parseBoundary(text: string): Boundary | undefined {
    return unwrap(this.core.parseBoundary(text));
  }

  /** All the polygons of GeoJSON, WKT, a GeoPackage, or a shapefile with its `.prj`, zipped or not. */
  readBoundary(files: InputFile | InputFile[]): Boundary {
    return withCallbacks((callbacks) => this.core.readBoundary(callbacks.sources(files)));
  }

  /** A table of action, x, y and any of dbh, height, species and note. */
  readEdits(file: InputFile, settings: Partial<ReadSettings> = {}): Edit[] {
    return withCallbacks((callbacks) => this.core.readEdits(callbacks.sources(file), settingsJson(settings)));
  }

  /** Whether a file that starts with these bytes has a header with the columns plot and file. */
  isPlotTable(start: Uint8Array): boolean {
    return this.core.isPlotTable(start);
  }

  readPlots(file: InputFile): PlotRow[] {
    return withCallbacks((callbacks) => this.core.readPlots(callbacks.sources(file)));
  }

  /** Makes a project of each plot, and holds only one map at a time. Plots in one file share its mapping. */
  surveyPlots(rows: PlotRow[], survey: PlotSurvey): void {
    const [settings, reading] = [survey.settings, survey.reading].map((given) => settingsJson(given ?? {}));
    withCallbacks((callbacks) =>
      this.core.surveyPlots(rows, settings, reading, {
        open: callbacks.guard((path) => callbacks.sources(survey.open(path)), undefined),
        plot: callbacks.guard((index, plot) => {
          const made = "failure" in plot ? plot : { project: new Project(this.core, plot.project) };
          try {
            return survey.plot(index, made) !== false;
          } finally {
            if ("project" in made) made.project.dispose();
          }
        }, false),
      }),
    );
  }

  createPlots(): Plots {
    return new Plots(this.core);
  }

  /** For the texts in a map, a placement or a stand table, which name settings by their flags. */
  messageOf(code: Message["code"], text: string): Message {
    return unwrap(this.core.messageOf(code, text));
  }

  /** Reads one recording from a file or a set of files, in any format that the command line takes. */
  read(files: InputFile[], settings: Partial<ReadSettings> = {}, observer: SweepObserver = {}): Run {
    const handle = withCallbacks((callbacks) =>
      this.core.read(callbacks.sources(files), settingsJson(settings), callbacks.sweepObserver(observer)),
    );
    return new Run(this.core, handle);
  }

  /** Simulates an input and reads it like a user's files. */
  sample(name: SampleName, observer: SweepObserver = {}): Run {
    const handle = withCallbacks((callbacks) => this.core.sample(name, callbacks.sweepObserver(observer)));
    return new Run(this.core, handle);
  }

  runOf(frames: Iterable<Frame>): Run {
    return new Run(this.core, unwrap(this.core.runOf([...frames])));
  }

  /** One run of several, the earliest first, whose map holds them all. They stay usable. */
  join(runs: Run[]): Run {
    return new Run(this.core, unwrap(this.core.join(runs.map((run) => run.handleIn(this.core)))));
  }

  /** Maps two visits together, in the coordinates of the earlier one. The map's `changes` judge each tree. */
  compare(before: Run, after: Run, settings: Partial<Settings> = {}, observer: Observer = {}): TreeMap {
    const { core } = this;
    const handle = withCallbacks((callbacks) =>
      core.compare(before.handleIn(core), after.handleIn(core), settingsJson(settings), callbacks.observer(observer)),
    );
    return new TreeMap(core, handle);
  }

  /** Whether a file that starts with these bytes is a saved result. Eight bytes are enough. */
  isSaved(start: Uint8Array): boolean {
    return this.core.isSaved(start.subarray(0, 64));
  }

  /** Opens what `TreeMap.save` or the command line saved, without mapping again. */
  open(file: InputFile): { run: Run; map: TreeMap; placement?: Placement } {
    const { run, map, placement } = withCallbacks((callbacks) => this.core.open(callbacks.sources([file])));
    return { run: new Run(this.core, run), map: new TreeMap(this.core, map), placement };
  }

  /** x y z of each stem in a table, a plot cloud or a saved result, for `locate` and `locator`. */
  readStemMap(file: InputFile, settings: Partial<ReadSettings> = {}): Float64Array {
    return withCallbacks((callbacks) => this.core.readStemMap(callbacks.sources([file]), settingsJson(settings)));
  }

  /** The poses of a whole run in a level stem map, which holds x y z for each stem. */
  locate(stems: ArrayLike<number>, run: Run, options: LocateOptions = {}): LocatedRun {
    return withCallbacks((callbacks) =>
      this.core.locate(stems, run.handleIn(this.core), options.each ?? false, callbacks.progress(options)),
    );
  }

  /**
   * Reads known positions for `TreeMap.place`: a table, GPX, NMEA, RTKLIB .pos, or the files of a bag.
   * In a bag with several, `topic` chooses the GNSS receiver and `lidarTopic` the sensor that it is mounted beside.
   */
  readReference(kind: Reference["kind"], files: InputFile | InputFile[], topic = "", lidarTopic = ""): Reference {
    return withCallbacks((callbacks) => this.core.readReference(kind, callbacks.sources(files), topic, lidarTopic));
  }

  /** The reference in metres and with its `crs`. With no system, degrees go to the UTM zone of the median position. */
  project(reference: Reference, system?: CoordinateSystem): Reference {
    return withCallbacks((callbacks) => this.core.project(reference, callbacks.system(system)));
  }

  /** By default, up is found from the ground and the stems. */
  frontEnd(up: UpAxis = "auto"): FrontEnd {
    return new FrontEnd(unwrap(this.core.frontEnd(up)));
  }

  odometry(): Odometry {
    return new Odometry(new this.core.Odometry());
  }

  /** Indexes a level stem map, which holds x y z for each stem. */
  locator(stems: ArrayLike<number>): Locator {
    return new Locator(unwrap(this.core.locator(stems)));
  }

  /** Finds the pose that puts `source` onto `target`. Each holds x y z for every stem. */
  match(source: ArrayLike<number>, target: ArrayLike<number>, settings: Partial<MatchSettings> = {}): Match {
    const guess = settings.guess && [...settings.guess.translation, ...settings.guess.quaternion];
    return unwrap(this.core.match(source, target, settingsJson({ ...settings, guess })));
  }
}

/** Starts the core. It finds its WebAssembly by itself, unless given the compiled module. */
export async function load(module?: WebAssembly.Module): Promise<Stemslam> {
  const compiled = module ?? (await compileCore());
  const core = await new Promise<Core>((resolve, reject) => {
    createCore({
      instantiateWasm(imports, receive) {
        WebAssembly.instantiate(compiled, imports).then(receive).catch(reject);
        return {};
      },
    }).then(resolve, reject);
  });
  return new Stemslam(core);
}
