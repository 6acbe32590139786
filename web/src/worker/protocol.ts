import type { Inventory } from "#api/survey-types";
import type {
  MapResult,
  Match,
  Matcher,
  MatchSettings,
  ReadSettings,
  Settings,
  Stage,
  Stand,
  Vector,
} from "#api/types";
import type { Detections, Groups } from "../model/detections.ts";
import type { Moment } from "../model/moments.ts";

export interface NamedBlob {
  /** With its folders, where it came from one. */
  name: string;
  blob: Blob;
}

export interface Job {
  files: NamedBlob[];
  odometry?: NamedBlob;
  read: Partial<ReadSettings>;
  map: Partial<Settings>;
}

/** What the worker says while it is busy, and so cannot be asked. */
export type News =
  | { news: "progress"; stage: Stage | "reading"; share: number }
  | { news: "start"; detections: Detections; stand: Stand; origin: Vector; moment: Moment }
  | { news: "moment"; moment: Moment };

export interface Outcome {
  map: Omit<MapResult, "poses" | "treeOfDetection">;
  moment: Moment;
  groups: Groups;
  /** For each detection the scatter of its tree, from 1 to 255 across `range`; 0 where it has no tree. */
  scatter: { levels: Uint8Array; range: [low: number, high: number] };
  inventory: Inventory;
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
