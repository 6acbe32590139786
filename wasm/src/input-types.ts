import type { Pose, Vector } from "./types.ts";

/** The axis of the sensor's frame that points up. */
export type UpAxis = "auto" | "z" | "-z" | "y" | "-y" | "x" | "-x";

/** Settles what a file leaves ambiguous. The error for such a file names the setting by its flag. */
export interface ReadSettings {
  /** A table's columns in order, in place of its header, such as "frame,-,x,y,dbh"; "-" skips one. */
  columns: string;
  dbhUnit: "auto" | "m" | "cm" | "mm" | "inch";
  angleUnit: "auto" | "degrees" | "radians";
  decimalMark: "auto" | "point" | "comma";
  /** Whether frames are raw sweeps, in which the stems are still to be found. */
  detect: "auto" | "always" | "never";
  /** The lidar topic of a bag that has several. */
  topic: string;
  /** Of coordinates whose file names no unit; "auto" takes metres. */
  lengthUnit: "auto" | "m" | "cm" | "mm" | "ft" | "us-ft";
  up: UpAxis;
  /** The IMU topic of a bag that has several. */
  imuTopic: string;
  /** Leaves out the IMU of a bag or a capture. */
  noImu: boolean;
}

/** A file that can be read from any offset, as a ROS 2 `.db3` must be. */
export interface StoredFile {
  name: string;
  size: number;
  /** Puts bytes from `offset` on into `buffer` and returns how many: 0 at the end. */
  readAt(offset: number, buffer: Uint8Array): number;
}

/** A file's content, a stored file, or a function that puts a stream's next bytes into `buffer` and counts them. */
export type InputFile =
  { name: string; data: Uint8Array | string } | StoredFile | { name: string; read(buffer: Uint8Array): number };

/** Inputs that the simulator makes: a drive as stems, a walk as raw sweeps, and two visits to one stand as stems. */
export type SampleName = "drive" | "sweeps" | "before-thinning" | "after-thinning";

/** What a lidar measured in one revolution, or in one period of a non-repeating pattern. */
export interface Sweep {
  /** x y z for each point, in the sensor's frame at the moment when it was measured. */
  points: ArrayLike<number>;
  /** One for each point: in s, ms, us or ns, either on the clock of `time` or counted from it. */
  pointTimes?: ArrayLike<number>;
  number?: number;
  time?: number;
}

/** One reading of an IMU, along its own axes. Its mounting, units and clock offset are found by themselves. */
export interface ImuSample {
  /** Within half a second of the sweeps' clock. */
  time: number;
  /** In radians or degrees a second. */
  angularVelocity: Vector;
  /** In m/s² or g, with gravity. */
  acceleration?: Vector;
}

/** A sweep's pose, before its frame is ready. */
export interface SweepPose extends Omit<ScanMatch, "information"> {
  number: number;
  time?: number;
}

/** What scan matching found for the sweep that a frame's stems come from. */
export interface ScanMatch {
  /** Odometry from sensor. The odometry's z axis is near the vertical. */
  pose: Pose;
  /** Poses of different pieces are unrelated. */
  piece: number;
  /** If not, the sweep had too few points in the map, and the pose is extrapolated. */
  matched: boolean;
  /** 6 by 6, of the step from the frame before: shift, then rotation, along the sensor's axes. */
  information: ArrayLike<number>;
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
  /** Roughly which way is up. Without it, up is taken to be within 45 degrees of z. */
  up?: Vector;
  /** Set by `FrontEnd`. */
  scan?: ScanMatch;
}

/** Follows the reading of raw sweeps. */
export interface SweepObserver {
  /** Gets the sweeps that have been read, and an estimate of their total, or 0. Returning false cancels. */
  progress?(sweeps: number, total: number): unknown;
  /**
   * Gets each sweep's pose by scan matching, with x y z of its stems and deskewed points in the sensor's frame.
   * `points` is valid during the call only.
   */
  sweep?(sweep: { pose: Pose; stems: Float64Array; points: Float32Array }): void;
  /** Gets the share that is done while a plot cloud is measured. Returning false cancels. */
  measuring?(share: number): unknown;
}

export interface Detections {
  /** x y z of every stem in input order, each in its sensor's frame. */
  stems: Float64Array;
  /** The first detection of each frame, then the number of detections. */
  starts: Uint32Array;
  /** The number by which the input calls each frame. */
  numbers: Float64Array;
}

/** A topic of a ROS bag or an MCAP file. */
export interface Topic {
  name: string;
  /** Such as "sensor_msgs/PointCloud2". */
  type: string;
  /** What it can serve as. */
  use: "none" | "lidar" | "odometry" | "gnss" | "imu";
}

/** What the core has to say to a user. */
export interface Message {
  code: "summary" | "note" | "warning" | "doubt" | "bad-input" | "cancelled" | "out-of-memory" | "fault";
  /** With each setting as the command line's flag. */
  text: string;
  /** To spell the settings another way: parts[0], settings[0], parts[1] and so on. */
  parts: string[];
  /** Those that mend it, in snake case, each with the value that is advised or "". */
  settings: { name: string; value: string }[];
}

/** Input or settings that cannot be used. The message is for the user: it names file, line and cause. */
export class InputError extends Error {
  override name = "InputError";
  /** The same as a value, where the core raised it. */
  detail?: Message;
}

/** A recording has several topics for one use, or none, or lacks the one that was named. */
export class TopicError extends InputError {
  override name = "TopicError";
  readonly wanted: Topic["use"];
  /** All of the recording's topics. */
  readonly topics: Topic[];

  constructor(message: string, wanted: Topic["use"], topics: Topic[]) {
    super(message);
    this.wanted = wanted;
    this.topics = topics;
  }
}
