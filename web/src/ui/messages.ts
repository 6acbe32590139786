// The core's messages in the page's words: a setting is named as its control is.
import type { Message } from "#api/types";

/** The settings form is made from the core's own list. These only read better than their names. */
const LABELS: Record<string, string> = {
  order: "Correction order",
  powers: "Rule for the powers",
  drop_frames: "Frames to drop (%)",
  pairs: "Corrective pairs",
  max_gap: "Largest gap (frames)",
  gate_error: "Gate error (m)",
  gate_slope: "Gate slope (m)",
  dbh_unit: "Diameter unit",
  angle_unit: "Bearing unit",
  min_dbh: "DBH threshold (m)",
  topic: "Lidar topic of a bag",
  up: "The sensor's up axis",
  detect: "Find stems in raw sweeps",
  odometry: "Odometry file",
  imu: "IMU file",
  poses: "Poses file",
  imu_topic: "IMU topic of a bag",
  no_imu: "Leave out the IMU",
};

/** The controls of the Place tab. */
const PLACING: Record<string, string> = {
  gnss: "GNSS track",
  gnss_topic: "GNSS track",
  control: "Control points",
  stem_map: "Stem map",
  crs: "Coordinate system",
  clock_offset: "Clock and antenna",
  antenna: "Clock and antenna",
  rigid: "Only turn and shift",
};

export const labelOf = (name: string): string =>
  LABELS[name] ?? name.replaceAll("_", " ").replace(/^./, (first) => first.toUpperCase());

export const isPlacing = (name: string): boolean => name in PLACING;

function spelled({ name, value }: Message["settings"][number]): string {
  if (isPlacing(name)) return `“${PLACING[name]}” under Place`;
  return `the setting “${labelOf(name)}${value && `: ${value}`}”`;
}

export const textOf = ({ parts, settings }: Message): string =>
  parts.map((part, at) => (settings[at] ? part + spelled(settings[at]) : part)).join("");
