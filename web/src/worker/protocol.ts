import type { FieldCheck, StandFigure } from "#api/field-types";
import type { Decisions, Output } from "#api/project-types";
import type { Inventory, Reference, Thinning } from "#api/survey-types";
import type {
  Correction,
  MapResult,
  Match,
  Matcher,
  MatchSettings,
  Message,
  SampleName,
  Stage,
  Stand,
  Topic,
  Tree,
  TreeChange,
  Vector,
} from "#api/types";
import type { Detections, Groups } from "../model/detections.ts";
import type { Moment } from "../model/moments.ts";
import type { CloudPart, Scenery, Sketch } from "../model/scenery.ts";

export const SAVED_NAME = "result.stemslam";

export interface NamedBlob {
  /** With its folders, where it came from one. */
  name: string;
  blob: Blob;
}

/** Settings by their names in the core, as a form gives them. The core checks each. */
export type Texts = Record<string, string>;

/** The files that may go with a recording, by the names of their settings. */
export const COMPANIONS = ["odometry", "imu", "poses"] as const;
export type Companion = (typeof COMPANIONS)[number];
export type Companions = Partial<Record<Companion, NamedBlob>>;

/** One recording, plot, stem map or saved result: its files, or else one of the simulator's samples. */
export interface Visit extends Companions {
  files: NamedBlob[];
  sample?: SampleName;
  read?: Texts;
  /** Where the odometry or the poses are a bag with several. */
  odometryTopic?: string;
}

export interface Job {
  title: string;
  /** All but the first take two visits. To locate, the first is the stored map. */
  task: "map" | "join" | "compare" | "locate";
  visits: Visit[];
  /** Over the defaults, or over those of a saved project that comes first. */
  settings?: Texts;
  /** A saved project whose decisions stay, while the visits replace its runs. */
  earlier?: Blob;
  /** To map a saved project although nothing is stale. */
  again?: boolean;
  /** To locate each frame alone. */
  each?: boolean;
  /** The CRS that release 0.2 stored beside a result. */
  system?: string;
  /** Its index among the open plots, if it is one of them. */
  plot?: number;
  /** A map with the verdict "failed" may replace a better one. */
  evenIfFailed?: boolean;
}

/** What an error from the worker may carry beside its name and message. */
export interface Failure {
  detail?: Message;
  wanted?: Topic["use"];
  topics?: Topic[];
  /** Which of the job's visits could not be read. */
  visit?: number;
}

export interface Progress {
  stage: Stage | "reading" | "measuring" | "locating" | "plots";
  share: number;
  sweeps?: { done: number; total?: number };
}

/** What the worker says while it is busy, and so cannot be asked. */
export type News =
  | ({ news: "progress" } & Progress)
  | { news: "sweeps"; first: boolean; path: Vector[]; stems: Vector[]; cloud: CloudPart }
  | { news: "start"; detections: Detections; stand: Stand; origin: Vector; moment: Moment }
  | { news: "moment"; moment: Moment };

export interface StandTables {
  inventory: Inventory;
  /** Where trees were removed. */
  thinning?: Thinning;
}

/** What a decision can change. Its texts are in the page's words. */
export interface Decided extends StandTables {
  decisions: Omit<Decisions, "reference" | "namedCrs"> & {
    /** With its points only if they are control points. */
    reference?: Reference;
    /** The named CRS, as one would type it. */
    system: string;
  };
  /** Of the outputs; empty while it is unknown. */
  crsName: string;
  outputs: Output[];
  map: { trees: Tree[]; notes: string[]; warnings: string[] };
  /** Of two visits that were compared: one for each tree. */
  changes?: TreeChange[];
  fieldCheck?: FieldCheck;
  /** Why the named CRS is not the outputs'. */
  crsWarning?: string;
}

export interface Outcome extends StandTables {
  map: Omit<MapResult, "poses" | "treeOfDetection">;
  moment: Moment;
  /** Every correction that was tried, the refused ones too. */
  corrections: Correction[];
  /** Of two visits that were compared: one for each tree. */
  changes?: TreeChange[];
  groups: Groups;
  /** For each detection the scatter of its tree, from 1 to 255 across `range`; 0 where it has no tree. */
  scatter: { levels: Uint8Array; range: [low: number, high: number] };
}

/** What is drawn of a map. It changes when a reference adjusts the map. */
export interface Shape {
  outcome: Omit<Outcome, keyof StandTables>;
  scenery?: Scenery;
  located?: Omit<Sketch, "title">;
}

export interface Finished extends Shape {
  decided: Decided;
  /** Whether every visit was a saved project, so that reading them again would add nothing. */
  onlySaved: boolean;
}

/** A plot of an inventory: its saved project, or else why it has none. */
export interface Plot {
  name: string;
  saved?: Blob;
  failure?: string;
}

/** What the plots say of their stand. */
export interface StandEstimate {
  figures: StandFigure[];
  warnings: string[];
  outputs: Output[];
}

/** Two frames as the map has them, level and each measured from its sensor, and how far the source is pushed. */
export interface Trial {
  source: number[];
  target: number[];
  /** The source's sensor from the target's. */
  offset: Vector;
  push: { x: number; y: number; yaw: number; tilt: number };
  search: MatchSettings["search"];
}

export interface Attempt {
  matcher: Matcher;
  match: Match;
  seconds: number;
}
