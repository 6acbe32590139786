/** Lengths are in metres, angles in radians and times in seconds. Frames are named by their index in the run. */

export type Vector = [x: number, y: number, z: number];

/** A rigid transform: turn by the quaternion, then shift. */
export interface Pose {
  translation: Vector;
  quaternion: [x: number, y: number, z: number, w: number];
}

/** The command line's flags, with the same defaults. */
export interface Settings {
  method: "odometry" | "paper" | "full";
  order: "medium-gaps" | "small-gaps" | "random";
  powers: "index" | "path" | "error" | "metric" | "projection";
  /** Percent of the frames to eliminate. */
  dropFrames: number;
  pairs: number;
  maxGap: number;
  candidateOverlap: number;
  matchOverlap: number;
  gateError: number;
  gateSlope: number;
  seed: number;
}

/** Settles what a file leaves ambiguous. The error for such a file names the setting by its flag. */
export interface ReadSettings {
  /** A table's columns in order, in place of its header, such as "frame,-,x,y,dbh"; "-" skips one. */
  columns: string;
  dbhUnit: "auto" | "m" | "cm" | "mm" | "inch";
  angleUnit: "auto" | "degrees" | "radians";
  decimalMark: "auto" | "point" | "comma";
  /** Whether frames are raw sweeps, in which the stems are still to be found. */
  detect: "auto" | "always" | "never";
}

/** A file's content, or a function that puts its next bytes into `buffer` and returns how many: 0 at the end. */
export type InputFile =
  { name: string; data: Uint8Array | string } | { name: string; read(buffer: Uint8Array): number };

export interface Detections {
  /** x y z of every stem in input order, each in its sensor's frame. */
  stems: Float64Array;
  /** The first detection of each frame, then the number of detections. */
  starts: Uint32Array;
  /** The number by which the input calls each frame. */
  numbers: Float64Array;
}

export type Stage = "odometry" | "corrections" | "loops" | "joint-fit";
export type Matcher = "icp" | "go-icp" | "pattern";
export type FrameStatus = "tracked" | "recovered" | "carried" | "guessed";

/** Figures of the stand and the sensor, estimated from the frames. */
export interface Stand {
  /** L0, the mean distance between neighbouring stems. */
  spacing: number;
  /** δ0, θ0 and φ0: ICP's basin. */
  shiftLimit: number;
  yawLimit: number;
  tiltLimit: number;
  /** The view cone: its radius, its whole opening, and its middle from the sensor's x axis. */
  range: number;
  viewAngle: number;
  viewHeading: number;
  up: Vector;
  /** The input has no heights. */
  planar: boolean;
  /** L0 in rings of `ringWidth`; 0 where empty. */
  spacingByRange: number[];
  ringWidth: number;
}

/** Sharpness of the map that all placed detections make. */
export interface Quality {
  blur: number;
  blur3d: number;
  dimension: number;
  dimension3d: number;
  rmse: number;
  stepError: number;
}

/** One corrective match of frame `last` onto the earlier frame `first`. */
export interface Correction {
  first: number;
  last: number;
  matcher: Matcher;
  outcome: "accepted" | "no-match" | "low-overlap" | "no-gain";
  overlap: number;
  errorBefore: number;
  error: number;
  shift: number;
  turn: number;
}

/** The map at one moment of a run. */
export interface MapState {
  stage: Stage;
  stand: Stand;
  /** Map from sensor, seven numbers a frame: x y z qx qy qz qw. */
  poses: Float64Array;
  /** The trees as they stand so far: x y z each. */
  peaks: Float64Array;
  quality: Quality;
  correction?: Correction;
}

export interface Observer {
  /** Gets the share of the stage that is done. Returning false cancels the run. */
  progress?(stage: Stage, share: number): unknown;
  state?(state: MapState): void;
}

export interface Tree {
  id: number;
  position: Vector;
  observations: number;
  /** Horizontal scatter of its detections. */
  rmse: number;
  dbh?: number;
  piece: number;
}

/** Frames `first` to `last`, both included, and why their poses are in doubt. */
export interface Doubt {
  first: number;
  last: number;
  reason: string;
}

export interface StageReport {
  stage: Stage;
  quality: Quality;
  /** The paper's e_C. */
  clusterRmse: number;
  seconds: number;
}

/** What a run delivers, as plain data. The report holds the rest. */
export interface MapResult {
  verdict: "tracked" | "doubtful" | "failed";
  doubts: Doubt[];
  /** Pieces that could not be joined lie side by side. */
  pieces: number;
  trees: Tree[];
  /** Map from sensor, seven numbers a frame: x y z qx qy qz qw. */
  poses: Float64Array;
  pieceOfFrame: Int32Array;
  /** For every detection in input order: a tree's id, or -1. */
  treeOfDetection: Int32Array;
  droppedFrames: number[];
  stand: Stand;
  horizontalNoise: number;
  verticalNoise: number;
  stages: StageReport[];
  notes: string[];
  warnings: string[];
  seconds: number;
}

/** The stems of one frame, in the sensor's frame. */
export interface Frame {
  /** x y z for each stem; z = 0 throughout means 2D. */
  stems: ArrayLike<number>;
  /** One for each stem, NaN where unknown. */
  dbh?: ArrayLike<number>;
  number?: number;
  time?: number;
  /** The sensor's pose by another source of motion, such as wheels. */
  prior?: Pose;
}

export interface OdometryStep {
  /** Map from sensor. */
  pose: Pose;
  status: FrameStatus;
  /** Rises when track is lost for good; poses of different pieces are unrelated. */
  piece: number;
  inliers: number;
  overlap: number;
  error: number;
}

export interface MatchSettings {
  method: Matcher;
  search: "sparse-uniform" | "general";
  /** Target from source. */
  guess: Pose;
  /** Go-ICP cells to visit at most; 0 takes the search's own default. */
  budget: number;
}

export interface Match {
  /** The fit beats chance and its runner-up; if not, the rest is the best attempt. */
  matched: boolean;
  /** Target from source. */
  pose: Pose;
  error: number;
  overlap: number;
  inliers: number;
  cells: number;
  boundsClosed: boolean;
}

/** Input or settings that cannot be used. The message is for the user: it names file, line and cause. */
export class InputError extends Error {
  override name = "InputError";
}

export class Cancelled extends Error {
  override name = "Cancelled";
}
