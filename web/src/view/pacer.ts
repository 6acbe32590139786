const FEWEST_POINTS = 60_000;
const MOST_POINTS = 8_000_000;
const SLOW_FRAME_MS = 50;
const QUICK_FRAME_MS = 25;

/**
 * Draws only on change, and never while the GPU is still busy, so that input is not queued behind frames.
 * It learns how many points a frame can take.
 */
export class Pacer {
  private budget = 250_000;
  private changed = false;
  private unfinished = false;
  private running = false;
  private pending?: { fence: WebGLSync | null; since: number; afterChange: boolean };

  /** `draw` starts afresh after a change and otherwise adds to the picture. It tells whether the picture is whole. */
  constructor(
    private readonly gl: WebGL2RenderingContext,
    private readonly draw: (afresh: boolean, points: number) => boolean,
    private readonly onBusy: (busy: boolean) => void,
  ) {}

  invalidate(): void {
    this.changed = true;
    if (this.running) return;
    this.running = true;
    this.onBusy(true);
    requestAnimationFrame(this.tick);
  }

  private readonly tick = (): void => {
    if (this.gpuIsIdle()) {
      if (!this.changed && !this.unfinished) {
        this.running = false;
        this.onBusy(false);
        return;
      }
      const afterChange = this.changed;
      this.changed = false;
      this.unfinished = !this.draw(afterChange, afterChange ? this.budget : 3 * this.budget);
      this.pending = {
        fence: this.gl.fenceSync(this.gl.SYNC_GPU_COMMANDS_COMPLETE, 0),
        since: performance.now(),
        afterChange,
      };
      this.gl.flush();
    }
    requestAnimationFrame(this.tick);
  };

  private gpuIsIdle(): boolean {
    const { gl, pending } = this;
    if (!pending?.fence) return true;
    if (gl.getSyncParameter(pending.fence, gl.SYNC_STATUS) === gl.UNSIGNALED) return false;
    gl.deleteSync(pending.fence);
    this.pending = undefined;
    if (pending.afterChange) this.learn(performance.now() - pending.since);
    return true;
  }

  private learn(frameMs: number): void {
    const factor = frameMs > SLOW_FRAME_MS ? 0.7 : frameMs < QUICK_FRAME_MS ? 1.4 : 1;
    this.budget = Math.round(Math.min(MOST_POINTS, Math.max(FEWEST_POINTS, this.budget * factor)));
  }
}
