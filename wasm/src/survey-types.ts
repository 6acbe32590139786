import type { Pose } from "./types.ts";

export type Point = [x: number, y: number];

export interface ReferencePoint {
  /** Easting and northing. */
  position: Point;
  height?: number;
  /** For a track: on the clock of the frames' stamps. */
  time?: number;
  /** For a control point: a tree's id, or else a place on the map. */
  tree?: number;
  onMap?: Point;
}

/** Known positions: of the sensor over time, of chosen points, or of stems with no word of which is which. */
export interface Reference {
  kind: "track" | "control-points" | "stem-map";
  points: ReferencePoint[];
  /** The positions are longitude and latitude in degrees. Project them to metres and clear this before placing. */
  geographic?: boolean;
  /** Rows of the file that had no position. */
  skippedRows?: number;
}

/** One reference point beside its partner on the map, both in real coordinates. */
export interface Residual {
  /** Its index among the reference's points. */
  point: number;
  tree?: number;
  reference: Point;
  placed: Point;
  inlier: boolean;
}

/** A turn about the vertical and a shift: the map is level and true to scale already. */
export interface Placement {
  placed: boolean;
  /** Why not, for the user. */
  refusal: string;
  /** World from map. */
  pose: Pose;
  /** The one piece of the map that the placement holds for. */
  piece: number;
  hasHeights: boolean;
  rmse: number;
  turnUncertainty: number;
  residuals: Residual[];
  warnings: string[];
}

/** Stand figures over the area that was seen well enough for its stems to be listed. */
export interface Inventory {
  /** That area, in map coordinates: closed rings, anticlockwise, and clockwise around holes. */
  outlines: Point[][];
  hectares: number;
  stems: number;
  stemsPerHectare: number;
  /** Stems with a diameter. */
  measuredStems: number;
  /** Square metres a hectare. */
  basalArea?: number;
  meanDbh?: number;
  /** Stems with a diameter from k to k + 1 class widths. */
  diameterClasses: number[];
  classWidth: number;
  warnings: string[];
}

export type ExportName =
  "trees.csv" | "trajectory.tum" | "report.json" | "path.csv" | "detections.ply" | "residuals.csv" | "survey.json";
