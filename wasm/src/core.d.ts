// What wasm/bindings exposes. Private to this package.
import type { ExportName, Inventory, Placement, Reference } from "./survey-types.ts";
import type { Detections, Frame, MapResult, MapState, Match, OdometryStep, Pose, Stage } from "./types.ts";

export type Answer<T> = { value: T } | { failure: "input" | "cancelled" | "memory" | "fault"; message: string };

export interface Source {
  name: string;
  /** A negative count cancels. */
  read(buffer: Uint8Array): number;
}

export interface Handle {
  delete(): void;
}

export interface RunHandle extends Handle {
  detections(): Answer<Detections>;
  addOdometry(file: Source): Answer<undefined>;
  map(
    settings: string,
    progress: (stage: Stage, share: number) => boolean,
    state: ((state: MapState) => void) | undefined,
  ): Answer<MapHandle>;
}

export interface MapHandle extends Handle {
  data(): Answer<MapResult>;
  basin(error: Pose): Answer<number>;
}

export interface OdometryHandle extends Handle {
  push(frame: Frame): Answer<OdometryStep>;
}

/** One setting, as the command line's help describes it. */
export interface Field {
  /** In snake case. */
  name: string;
  help: string;
  numeric: boolean;
  choices: string[];
  usual: string;
}

export interface Core {
  HEAPU8: Uint8Array;
  Odometry: new () => OdometryHandle;
  read(files: Source[], settings: string): Answer<RunHandle>;
  runOf(frames: Frame[]): Answer<RunHandle>;
  match(source: ArrayLike<number>, target: ArrayLike<number>, settings: string): Answer<Match>;
  describeSettings(): Record<"map" | "read", Field[]>;
  readReference(kind: Reference["kind"], file: Source): Answer<Reference>;
  place(map: MapHandle, reference: Reference): Answer<Placement>;
  inventory(map: MapHandle, placement: Placement | undefined): Answer<Inventory>;
  exportFile(map: MapHandle, name: ExportName, placement: Placement | undefined): Answer<Uint8Array>;
}

export default function createCore(options: {
  instantiateWasm(imports: WebAssembly.Imports, receive: (instance: WebAssembly.Instance) => void): object;
}): Promise<Core>;
