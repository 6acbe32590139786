import type { Core, MapHandle } from "#core";
import { unwrap } from "./calls.ts";
import { Owner } from "./owner.ts";
import type { ExportName, Inventory, Placement, Reference } from "./survey-types.ts";
import type { MapResult, Pose } from "./types.ts";

/** A finished map. It stays usable when its run is disposed of. */
export class TreeMap extends Owner {
  /** Plain data, which outlives `dispose`. */
  readonly result: MapResult;
  readonly #core: Core;

  /** @internal */
  constructor(core: Core, handle: MapHandle) {
    super(handle);
    this.#core = core;
    this.result = unwrap(handle.data());
  }

  /** Of all pieces, or with a placement of the placed one. */
  inventory(placement?: Placement): Inventory {
    return unwrap(this.#core.inventory(this.held(), placement));
  }

  /** Fits the map to known positions. The map itself stays as it is. */
  place(reference: Reference): Placement {
    return unwrap(this.#core.place(this.held(), reference));
  }

  /** A file as the command line writes it. With a placement it holds the placed piece in real coordinates. */
  export(name: ExportName, placement?: Placement): Uint8Array {
    return unwrap(this.#core.exportFile(this.held(), name, placement));
  }

  /** @internal The paper's convergence test for an error along level axes: ICP is trusted up to 1. */
  basin(error: Pose): number {
    return unwrap(this.held<MapHandle>().basin(error));
  }
}
