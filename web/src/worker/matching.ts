import type { Matcher } from "#api/types";
import { Engine } from "./engine.ts";
import type { Attempt, Trial } from "./protocol.ts";

// A search cannot be interrupted but by ending its worker, so it has one apart from the map's.
let engine: Engine | undefined;

/** Gives nothing if it was stopped. */
export async function attempt(trial: Trial, matcher: Matcher): Promise<Attempt | undefined> {
  engine ??= new Engine();
  const own = engine;
  try {
    return await own.ask((service) => service.attempt(trial, matcher));
  } catch (error) {
    if (own !== engine) return undefined;
    stopMatching();
    throw error;
  }
}

export function stopMatching(): void {
  engine?.end();
  engine = undefined;
}
