export type { FrontEnd, Locator, Odometry } from "./live.ts";
export type { Project } from "./project.ts";
export type * from "./project-types.ts";
export type { Run } from "./run.ts";
export { load, type Stemslam } from "./stemslam.ts";
export type * from "./survey-types.ts";
export type { TreeMap } from "./tree-map.ts";
export * from "./types.ts";
