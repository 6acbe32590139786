import type { ReportHeading } from "./field-types.ts";
import type { Placement, Reference, ThinningLimits } from "./survey-types.ts";
import type { InputFile, ReadSettings, SampleName, Settings } from "./types.ts";

/** One run: a recording, a plot cloud, a stem map or a saved project, or else one of the simulator's samples. */
export interface Input {
  files?: InputFile[];
  sample?: SampleName;
  /** They hold for this input alone. */
  reading?: Partial<ReadSettings>;
  /** A motion prior: a table of poses or a bag. `topic` chooses among a bag's several. */
  odometry?: { files: InputFile[]; topic?: string };
  /** A table time,wx,wy,wz,ax,ay,az for the sweeps, in place of the recording's own IMU. */
  imu?: InputFile;
  /** The lidar's own trajectory, in the odometry's forms. It places the sweeps as it is, in its own coordinates. */
  poses?: { files: InputFile[]; topic?: string };
}

export interface Crs {
  name: string;
  /** 0 if it has no code. */
  epsg: number;
  wkt: string;
  /** Whether the core can convert it to degrees. If not, `setCrs` with a `Projection` of the same names teaches it. */
  converts: boolean;
}

export interface Decisions {
  /** Whether `update` has work to do. */
  stale: boolean;
  settings: Settings;
  /** Of the last input that was no saved project. */
  readSettings: ReadSettings;
  limits: ThinningLimits;
  /** As `setCrs` took it. */
  namedCrs?: Crs;
  /** As it was read. A result of release 0.2 has a placement without one. */
  reference?: Reference;
  placement?: Placement;
  /** How many can be undone. */
  edits: number;
  heading: ReportHeading;
}

/** A column of the tree list. */
export interface Attribute {
  name: string;
  unit: string;
  meaning: string;
  /** To which the files round it. */
  decimals: number;
  values: (number | string | undefined)[];
}

/** A file that a project can write. */
export interface Output {
  name: string;
  /** A heading for a list of them. */
  group: string;
  about: string;
  /** If not empty, why it cannot be written yet, for the user. */
  lacks: string;
  /** It can be written, but says nothing about this map. */
  blank: boolean;
}
