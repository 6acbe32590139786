import type { Core, ProjectHandle } from "#core";
import { joined, settingsJson, unwrap, withCallbacks } from "./calls.ts";
import { Owner } from "./owner.ts";
import type {
  Cloud,
  CoordinateSystem,
  ExportName,
  Inventory,
  Placement,
  Reference,
  Terrain,
  Thinning,
  ThinningLimits,
} from "./survey-types.ts";
import type { InputFile, MapResult, Pose, TreeChange } from "./types.ts";

/** A finished map. It stays usable when its run is disposed of. */
export class TreeMap extends Owner {
  /** Plain data, which outlives `dispose`. */
  readonly result: MapResult;
  /** For a map from `Stemslam.compare`: one for each of its trees. */
  readonly changes?: TreeChange[];
  readonly #core: Core;

  /** @internal */
  constructor(core: Core, handle: ProjectHandle) {
    super(handle);
    this.#core = core;
    const { result, changes } = unwrap(handle.data());
    this.result = result;
    this.changes = changes;
  }

  /** The stand table: of all pieces, or with a placement of the placed one. */
  inventory(placement?: Placement): Inventory {
    return unwrap(this.#core.inventory(this.held(), placement));
  }

  /** Changes the threshold without mapping again. Each tree's `counted`, the stand tables and the exports follow. */
  setMinDbh(minDbh: number): void {
    unwrap(this.held<ProjectHandle>().setSettings(settingsJson({ minDbh })));
    const counted = unwrap(this.held<ProjectHandle>().counted());
    for (const tree of this.result.trees) tree.counted = counted[tree.id];
  }

  /** What stood, what was removed and what remains. Removed trees are those with a `felledFrame`. */
  thinning(placement?: Placement, limits: Partial<ThinningLimits> = {}): Thinning {
    return unwrap(this.#core.thinning(this.held(), placement, settingsJson(limits)));
  }

  /** At most this many points of the registered cloud; nothing for a map that was made from stems alone. */
  cloud(mostPoints = Infinity): Cloud | undefined {
    return this.result.hasCloud ? unwrap(this.#core.cloud(this.held(), mostPoints)) : undefined;
  }

  /** The same for the stem and the crown of one tree. Their origin is the ground under its position. */
  treeCloud(tree: number, mostPoints = Infinity): Cloud | undefined {
    return this.result.hasCloud ? unwrap(this.#core.treeCloud(this.held(), tree, mostPoints)) : undefined;
  }

  /** In cells of half a metre, or as much wider as `mostCells` demands; nothing for a map without a cloud. */
  terrain(mostCells = 25_000_000): Terrain | undefined {
    return this.result.hasCloud ? unwrap(this.#core.terrain(this.held(), mostCells)) : undefined;
  }

  /** x y of the points about a tree at breast height, from its position, which is the fitted circle's centre. */
  slice(tree: number): Float32Array {
    return unwrap(this.#core.slice(this.held(), tree));
  }

  /** Fits the map to known positions. The map itself stays as it is. */
  place(reference: Reference): Placement {
    return unwrap(this.#core.place(this.held(), reference));
  }

  /** Carries on the placement of a saved result that was read as this map's first run, if it was placed. */
  placementFrom(saved: InputFile): Placement | undefined {
    return withCallbacks((callbacks) => this.#core.placementFrom(this.held(), callbacks.sources([saved])));
  }

  /**
   * A file as the command line writes it. With a placement it holds the placed piece in real coordinates.
   * `system` is needed only if it is a `Projection` or the placement names none; one that is not
   * the placement's is refused. `limits` are for `thinning.json`.
   */
  export(
    name: ExportName,
    placement?: Placement,
    system?: CoordinateSystem,
    limits: Partial<ThinningLimits> = {},
  ): Uint8Array {
    return joined(
      withCallbacks((callbacks) =>
        this.#core.exportFile(this.held(), name, placement, callbacks.system(system), settingsJson(limits)),
      ),
    );
  }

  /** The bytes of a `.stemslam` file, which `Stemslam.open` opens without the recording. */
  save(placement?: Placement): Uint8Array {
    return joined(unwrap(this.#core.save(this.held(), placement)));
  }

  /** @internal The paper's convergence test for an error along level axes: ICP is trusted up to 1. */
  basin(error: Pose): number {
    return unwrap(this.#core.basin(this.held(), error));
  }
}
