import type { Answer, CoreObserver, CoreProjection, CoreSweepObserver, Handle, Source } from "#core";
import { sourceOf } from "./sources.ts";
import type { CoordinateSystem } from "./survey-types.ts";
import { Cancelled, InputError, type InputFile, type Observer, type SweepObserver, TopicError } from "./types.ts";

export function unwrap<T>(answer: Answer<T>): T {
  if (!("failure" in answer)) return answer.value;
  const { failure, wanted, topics } = answer;
  if (failure.code === "cancelled") throw new Cancelled(failure.text);
  if (failure.code === "out-of-memory") throw new RangeError(failure.text);
  if (failure.code !== "bad-input") throw new Error(failure.text);
  const error = wanted && topics ? new TopicError(failure.text, wanted, topics) : new InputError(failure.text);
  throw Object.assign(error, { detail: failure });
}

export function joined(pieces: Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(pieces.reduce((sum, piece) => sum + piece.length, 0));
  let offset = 0;
  for (const piece of pieces) {
    whole.set(piece, offset);
    offset += piece.length;
  }
  return whole;
}

/** The reverse of `settingsJson`. */
export function settingsFrom<Settings>(json: string): Settings {
  const camelCase = (name: string) => name.replace(/_([a-z])/g, (_, letter) => letter.toUpperCase());
  const entries = Object.entries(JSON.parse(json)).filter(([name]) => name !== "threads");
  return Object.fromEntries(entries.map(([name, value]) => [camelCase(name), value])) as Settings;
}

/** As the core names them. JSON would turn NaN into null, which means "the default", so it goes as text. */
export function settingsJson(settings: object): string {
  const snakeCase = (name: string) => name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
  const entries = Object.entries(settings).map(([name, value]) => [snakeCase(name), value]);
  return JSON.stringify(Object.fromEntries(entries), (_, value) =>
    typeof value === "number" && !Number.isFinite(value) ? `${value}` : value,
  );
}

/** Carries an exception from the caller's callbacks round the C++ code, which would not clean up after it. */
export class Callbacks {
  private thrown?: { error: unknown };

  /** Once any callback has thrown, each gives `stop` instead of running. */
  guard<Args extends unknown[], Result>(callback: (...args: Args) => Result, stop: Result) {
    return (...args: Args): Result => {
      try {
        return this.thrown ? stop : callback(...args);
      } catch (error) {
        this.thrown = { error };
        return stop;
      }
    };
  }

  /** Goes on unless the callback returns false, or any callback has thrown. */
  progress<Args extends unknown[]>(observer: { progress?(...args: Args): unknown }) {
    return this.guard((...args: Args) => observer.progress?.(...args) !== false, false);
  }

  sources(files: InputFile | InputFile[]): Source[] {
    return [files].flat().map((file) => {
      const { name, read, size, readAt } = sourceOf(file);
      return { name, read: this.guard(read, -1), size, readAt: readAt && this.guard(readAt, -1) };
    });
  }

  observer(observer: Observer): CoreObserver {
    const state = observer.state && this.guard(observer.state.bind(observer), undefined);
    const detections = observer.detections && this.guard(observer.detections.bind(observer), undefined);
    return { progress: this.progress(observer), state, detections };
  }

  sweepObserver(observer: SweepObserver): CoreSweepObserver {
    const sweep = observer.sweep && this.guard(observer.sweep.bind(observer), undefined);
    const measuring = this.progress({ progress: observer.measuring?.bind(observer) });
    return { progress: this.progress(observer), sweep, measuring };
  }

  system(system?: CoordinateSystem): string | CoreProjection {
    if (!system || typeof system === "string") return system ?? "";
    return {
      name: `${system.name}`,
      epsg: system.epsg ?? 0,
      wkt: system.wkt ?? "",
      fromDegrees: this.guard(system.fromDegrees.bind(system), undefined),
      toDegrees: this.guard(system.toDegrees.bind(system), undefined),
    };
  }

  unwrap<T>(answer: Answer<T>): T {
    if (!this.thrown) return unwrap(answer);
    if ("value" in answer) (answer.value as Partial<Handle> | undefined)?.delete?.();
    const { error } = this.thrown;
    this.thrown = undefined;
    throw error;
  }
}

/** Makes a call into the core that calls back. */
export function withCallbacks<T>(call: (callbacks: Callbacks) => Answer<T>): T {
  const callbacks = new Callbacks();
  return callbacks.unwrap(call(callbacks));
}
