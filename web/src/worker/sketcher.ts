import type { SweepObserver, Vector } from "#api/types";
import { applied, minus, vectorAt } from "../model/poses.ts";
import { stepsOf } from "../model/scenery.ts";
import { tell, tellProgress } from "./news.ts";

const SEND_EVERY_MS = 400;
/** Drawing must stay a small part of the work, and the picture's memory must not grow with the minutes. */
const POINTS_A_SWEEP = 1500;
const MOST_POINTS = 3_000_000;
/** Metres. Only the first point in each cube is drawn, and the first stem in each square. */
const POINT_CELL = 0.2;
const STEM_CELL = 1;
/** Metres. The terrain is not known yet, so heights are taken from this far below the sensor. */
const SENSOR_HEIGHT = 1.5;
const UNCLASSIFIED = 1;

/** A small integer, which a Set holds without allocating. A clash only leaves a point out of the picture. */
const keyOf = ([x, y, z]: Vector, cell: number) =>
  (Math.imul(Math.floor(x / cell), 73856093) ^
    Math.imul(Math.floor(y / cell), 19349663) ^
    Math.imul(Math.floor(z / cell), 83492791)) >>
  2;

/** Tells whether the key is new. */
const adds = (keys: Set<number>, key: number) => keys.size < keys.add(key).size;

/** Sends the path, the points and the stems as the sweeps of one recording are read. */
export class Sketcher implements SweepObserver {
  private readonly seen = { points: new Set<number>(), stems: new Set<number>() };
  private batch = { path: [] as Vector[], stems: [] as Vector[], positions: [] as number[], looks: [] as number[] };
  private origin?: Vector;
  private sentAt?: number;
  /** Whether the input has turned out to be sweeps. */
  counting = false;

  /** `shareRead` is of the bytes, for a recording that cannot tell its sweeps ahead. */
  constructor(private readonly shareRead: () => number) {}

  progress(sweeps: number, total: number): void {
    this.counting = true;
    const known = total >= sweeps && total > 0;
    tellProgress("reading", known ? sweeps / total : this.shareRead(), {
      done: sweeps,
      total: known ? total : undefined,
    });
  }

  measuring(share: number): void {
    tellProgress("measuring", share);
  }

  sweep({ pose, stems, points }: Parameters<NonNullable<SweepObserver["sweep"]>>[0]): void {
    const { batch, seen } = this;
    this.origin ??= pose.translation;
    const inView = { ...pose, translation: minus(pose.translation, this.origin) };
    batch.path.push(inView.translation);
    for (let at = 0; at < stems.length; at += 3) {
      const stem = applied(inView, vectorAt(stems, at));
      if (adds(seen.stems, keyOf([stem[0], stem[1], 0], STEM_CELL))) batch.stems.push(stem);
    }
    const count = seen.points.size < MOST_POINTS ? points.length / 3 : 0;
    // Not every n-th point, which would be the same few beams each time.
    for (let taken = 0; taken < Math.min(count, POINTS_A_SWEEP); taken++) {
      const point = applied(inView, vectorAt(points, 3 * Math.floor(((taken * 0.6180339887498949) % 1) * count)));
      if (!adds(seen.points, keyOf(point, POINT_CELL))) continue;
      batch.positions.push(...point);
      batch.looks.push(UNCLASSIFIED, stepsOf(point[2] - inView.translation[2] + SENSOR_HEIGHT));
    }
    if (performance.now() - (this.sentAt ?? -Infinity) > SEND_EVERY_MS) this.send();
  }

  send(): void {
    const { path, stems, positions, looks } = this.batch;
    if (!path.length) return;
    const cloud = { positions: Float32Array.from(positions), looks: Uint8Array.from(looks) };
    tell({ news: "sweeps", first: this.sentAt === undefined, path, stems, cloud }, Object.values(cloud));
    this.batch = { path: [], stems: [], positions: [], looks: [] };
    this.sentAt = performance.now();
  }
}
