import type { Answer, Handle, Source } from "#core";
import { Cancelled, InputError, type InputFile } from "./types.ts";

const FAILURES = { input: InputError, cancelled: Cancelled, memory: RangeError, fault: Error };

export function unwrap<T>(answer: Answer<T>): T {
  if ("failure" in answer) throw new FAILURES[answer.failure](answer.message);
  return answer.value;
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

  source(file: InputFile): Source {
    return { name: `${file.name}`, read: this.guard(readerOf(file), -1) };
  }

  unwrap<T>(answer: Answer<T>): T {
    if (!this.thrown) return unwrap(answer);
    if ("value" in answer) (answer.value as Partial<Handle> | undefined)?.delete?.();
    throw this.thrown.error;
  }
}

function readerOf(file: InputFile): (buffer: Uint8Array) => number {
  if ("read" in file) return (buffer) => file.read(buffer);
  const data: unknown = typeof file.data === "string" ? new TextEncoder().encode(file.data) : file.data;
  if (!(data instanceof Uint8Array)) throw new InputError(`${file.name}: \`data\` must be a Uint8Array or a string`);
  let rest = data;
  return (buffer) => {
    const piece = rest.subarray(0, buffer.length);
    buffer.set(piece);
    rest = rest.subarray(piece.length);
    return piece.length;
  };
}
