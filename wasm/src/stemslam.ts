import createCore, { type Core } from "#core";
import { compileCore } from "./binary.ts";
import { Callbacks, settingsJson, unwrap } from "./calls.ts";
import { Odometry, Run } from "./run.ts";
import type { Reference } from "./survey-types.ts";
import type { Frame, InputFile, Match, MatchSettings, ReadSettings } from "./types.ts";

/** One instance of the core, with its own memory. */
export class Stemslam {
  /** @internal */
  readonly core: Core;

  /** @internal */
  constructor(core: Core) {
    this.core = core;
  }

  /** Reads one recording from a file or a set of files, in any format that the command line takes. */
  read(files: InputFile[], settings: Partial<ReadSettings> = {}): Run {
    const callbacks = new Callbacks();
    const sources = files.map((file) => callbacks.source(file));
    return new Run(this.core, callbacks.unwrap(this.core.read(sources, settingsJson(settings))));
  }

  /** Reads a table of known positions for `TreeMap.place`. */
  readReference(kind: Reference["kind"], file: InputFile): Reference {
    const callbacks = new Callbacks();
    return callbacks.unwrap(this.core.readReference(kind, callbacks.source(file)));
  }

  runOf(frames: Iterable<Frame>): Run {
    return new Run(this.core, unwrap(this.core.runOf([...frames])));
  }

  odometry(): Odometry {
    return new Odometry(new this.core.Odometry());
  }

  /** Finds the pose that puts `source` onto `target`. Each holds x y z for every stem. */
  match(source: ArrayLike<number>, target: ArrayLike<number>, settings: Partial<MatchSettings> = {}): Match {
    const guess = settings.guess && [...settings.guess.translation, ...settings.guess.quaternion];
    return unwrap(this.core.match(source, target, settingsJson({ ...settings, guess })));
  }
}

/** Starts the core. It finds its WebAssembly by itself, unless given the compiled module. */
export async function load(module?: WebAssembly.Module): Promise<Stemslam> {
  const compiled = module ?? (await compileCore());
  const core = await new Promise<Core>((resolve, reject) => {
    createCore({
      instantiateWasm(imports, receive) {
        WebAssembly.instantiate(compiled, imports).then(receive).catch(reject);
        return {};
      },
    }).then(resolve, reject);
  });
  return new Stemslam(core);
}
