import type { Core, PlotsHandle } from "#core";
import { joined, unwrap } from "./calls.ts";
import type { ReportHeading, StandFigure } from "./field-types.ts";
import { Owner } from "./owner.ts";
import type { Project } from "./project.ts";
import type { Output } from "./project-types.ts";
import type { Message } from "./types.ts";

/** An inventory of a stand: the figures and trees of its plots, without their frames and points. */
export class Plots extends Owner {
  readonly #core: Core;

  /** @internal */
  constructor(core: Core) {
    super(new core.Plots());
    this.#core = core;
  }

  get #handle(): PlotsHandle {
    return this.held();
  }

  /** Replaces an earlier plot of its name, in that one's place, as `addFailure` does. */
  add(name: string, project: Project): void {
    project.use((handle) => this.#handle.add(name, handle));
  }

  addFailure(name: string, cause: string): void {
    this.#handle.addFailure(name, cause);
  }

  setHeading(heading: Partial<ReportHeading>): void {
    this.#handle.setHeading(heading);
  }

  stand(): StandFigure[] {
    return this.#handle.stand();
  }

  /** A warning for each plot that failed or is in doubt, and the stand's figures. */
  messages(): Message[] {
    return this.#handle.messages();
  }

  outputs(): Output[] {
    return this.#handle.outputs();
  }

  write(name: string): Uint8Array {
    return joined(unwrap(this.#core.writePlots(this.#handle, name)));
  }
}
