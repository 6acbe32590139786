import type { Project } from "./project.ts";
import type { Crs } from "./project-types.ts";
import type { Point } from "./survey-types.ts";
import type { InputFile, Message, ReadSettings, Settings } from "./types.ts";

/** The true outline of a plot or a stand: polygons, or else a circle. */
export interface Boundary {
  /** A ring inside another is a hole. */
  rings?: Point[][];
  centre?: Point;
  radius?: number;
  /** By default "outputs": metres as in the project's files, or in `crs`. "map" is the map's own, placed or not. */
  coordinates?: "outputs" | "degrees" | "map";
  crs?: Crs;
}

export interface Edit {
  action: "add" | "remove" | "set";
  /** In the coordinates of the outputs: where a tree is added, or within half a metre of the one that is meant. */
  position: Point;
  /** An added tree without one is fitted to the points there. */
  dbh?: number;
  height?: number;
  species?: string;
  note?: string;
  /** For errors, such as a file and a line. */
  origin?: string;
}

/** Our trees against a field crew's. Differences are ours less the field's. */
export interface FieldCheck {
  /** If not empty, why the two lists could not be matched, for the user. */
  refusal: string;
  pairs: { tree: number; dbh?: number; fieldDbh?: number; height?: number; fieldHeight?: number }[];
  /** Within the boundary, if there is one. */
  fieldTrees: number;
  /** The share of those that we list. */
  detectionRate: number;
  /** The ids of the counted trees without a partner. */
  onlyOurs: number[];
  positionRmse: number;
  dbhBias?: number;
  dbhRmse?: number;
  heightBias?: number;
  heightRmse?: number;
}

export interface ReportHeading {
  title: string;
  author: string;
  remarks: string;
}

/** A row of a table of plots. All but the name may be empty. */
export interface PlotRow {
  name: string;
  file: string;
  /** As `parseBoundary` takes it, or a file. */
  boundary: string;
  field: string;
  edits: string;
}

export interface PlotSurvey {
  /** Gives the files that the table names by one path: a folder's, or a shapefile's with its `.prj`. */
  open(path: string): InputFile[];
  /** Gets each plot's project, which is freed when the call returns, or else why it has none. */
  plot(index: number, plot: { project: Project } | { failure: Message }): unknown;
  settings?: Partial<Settings>;
  reading?: Partial<ReadSettings>;
}

/** A figure of the stand: the mean over the plots, in the units of `Inventory`. */
export interface StandFigure {
  /** As in `inventory.json`. */
  name: string;
  /** For the user, with the unit that `scale` leads to. */
  label: string;
  scale: number;
  decimals: number;
  /** How many have the figure. */
  plots: number;
  mean: number;
  standardError?: number;
  /** Half the width of the 95 % confidence interval. */
  interval?: number;
}
