import type { Core, OdometryHandle, RunHandle } from "#core";
import { Callbacks, settingsJson, unwrap } from "./calls.ts";
import { Owner } from "./owner.ts";
import { TreeMap } from "./tree-map.ts";
import type { Detections, Frame, InputFile, Observer, OdometryStep, Settings, Stage } from "./types.ts";

/** The frames of one recording. */
export class Run extends Owner {
  readonly #core: Core;

  /** @internal */
  constructor(core: Core, handle: RunHandle) {
    super(handle);
    this.#core = core;
  }

  detections(): Detections {
    return unwrap(this.held<RunHandle>().detections());
  }

  /** Takes a TUM trajectory or KITTI poses as a motion prior. */
  addOdometry(file: InputFile): void {
    const callbacks = new Callbacks();
    callbacks.unwrap(this.held<RunHandle>().addOdometry(callbacks.source(file)));
  }

  /** Blocks until the map is done, so a page calls it in a worker. */
  map(settings: Partial<Settings> = {}, observer: Observer = {}): TreeMap {
    const callbacks = new Callbacks();
    const progress = callbacks.guard(
      (stage: Stage, share: number) => observer.progress?.(stage, share) !== false,
      false,
    );
    const state = observer.state && callbacks.guard(observer.state.bind(observer), undefined);
    return new TreeMap(
      this.#core,
      callbacks.unwrap(this.held<RunHandle>().map(settingsJson(settings), progress, state)),
    );
  }
}

/** Live odometry in bounded memory: the chain that `Run.map` starts with. */
export class Odometry extends Owner {
  push(frame: Frame): OdometryStep {
    return unwrap(this.held<OdometryHandle>().push(frame));
  }
}
