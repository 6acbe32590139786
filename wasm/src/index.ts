export type { Odometry, Run } from "./run.ts";
export { load, type Stemslam } from "./stemslam.ts";
export type * from "./survey-types.ts";
export type { TreeMap } from "./tree-map.ts";
export * from "./types.ts";
