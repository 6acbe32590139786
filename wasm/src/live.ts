import type { FrontEndHandle, LocatorHandle, OdometryHandle } from "#core";
import { unwrap } from "./calls.ts";
import { Owner } from "./owner.ts";
import type { Frame, ImuSample, Location, OdometryStep, Sweep, SweepPose } from "./types.ts";

/** From raw sweeps to frames of stems, live and in bounded memory: what `Stemslam.read` does with a recording. */
export class FrontEnd extends Owner {
  /**
   * Gives the frames that are ready: one for each sweep in the end, in order. Stems are found in several sweeps
   * together, and the first frames wait until the sensor has moved a few metres.
   */
  push(sweep: Sweep): Frame[] {
    return unwrap(this.held<FrontEndHandle>().push(sweep));
  }

  /** Give the samples up to a sweep's end before that sweep; if they lag, its pose waits for them. */
  pushImu(sample: ImuSample): void {
    unwrap(this.held<FrontEndHandle>().pushImu(sample));
  }

  /** The pose of the latest whole sweep, as soon as it is pushed. While the first frames wait it is provisional. */
  pose(): SweepPose | undefined {
    return unwrap(this.held<FrontEndHandle>().pose());
  }

  /** The frames that are left. */
  finish(): Frame[] {
    return unwrap(this.held<FrontEndHandle>().finish());
  }

  /** How the sweeps were understood so far, and what was dropped or is missing. */
  remarks(): { notes: string[]; warnings: string[] } {
    return unwrap(this.held<FrontEndHandle>().remarks());
  }
}

/** Live odometry in bounded memory: the chain that `Run.map` starts with. */
export class Odometry extends Owner {
  push(frame: Frame): OdometryStep {
    return unwrap(this.held<OdometryHandle>().push(frame));
  }
}

/** Live poses in a stored stem map, with no first guess and no drift. */
export class Locator extends Owner {
  /** The next frame of a run. It is tracked from the frames before, and sought in the whole map when that fails. */
  push(frame: Frame): Location {
    return unwrap(this.held<LocatorHandle>().push(frame));
  }

  /** Seeks one frame in the whole map, whatever came before. */
  find(frame: Frame): Location {
    return unwrap(this.held<LocatorHandle>().find(frame));
  }
}
