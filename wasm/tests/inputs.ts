import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inCheckout } from "../../scripts/browser/launch.ts";
import { InputError } from "../src/index.ts";

export const SAMPLE = inCheckout("data/sample.csv");

const scratch = mkdtempSync(join(tmpdir(), "stemslam-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));
export const inScratch = (name) => join(scratch, name);

export function written(name, content) {
  writeFileSync(inScratch(name), content);
  return inScratch(name);
}

/** Runs the native program. */
export const native = (...words) =>
  execFileSync(inCheckout("build/native/stemslam"), words.map(String), { stdio: "pipe" });

/** The folder of a simulated run. */
export function simulated(name, flags) {
  native("simulate", "--out", inScratch(name), ...flags.split(" "));
  return inScratch(name);
}

export const fileAt = (path) => ({ name: path, data: readFileSync(path) });

export const fixture = (name) => ({ name, data: readFileSync(inCheckout(`native_tests/fixtures/${name}`)) });

export const textOf = (bytes) => new TextDecoder().decode(bytes);

export const refusal = (pattern) => (error) => error instanceof InputError && pattern.test(error.message);

export const distance = (a, b) => Math.hypot(...Array.from(b, (value, axis) => value - a[axis]));

export const near = (actual, expected, tolerance) =>
  assert.ok(distance(actual, expected) < tolerance, `${actual} is not ${expected}`);

/** Turns a point about the origin, and shifts it. */
export const moved = ([x, y], yaw, [east, north]) => [
  east + x * Math.cos(yaw) - y * Math.sin(yaw),
  north + x * Math.sin(yaw) + y * Math.cos(yaw),
];

/** The rows of numbers in a table, without its header. */
export const rowsOf = (text) =>
  `${text}`
    .split("\n")
    .filter((line) => /^-?\d/.test(line))
    .map((line) => line.split(/[ ,]/).map(Number));

/** A table's first frames, each a list of [x, y, z]. */
function framesIn(path, count) {
  const frames = Array.from({ length: count }, () => []);
  for (const [frame, x, y, z] of rowsOf(readFileSync(path))) frames[frame]?.push([x, y, z]);
  return frames;
}

export const sampleFrames = (count) => framesIn(SAMPLE, count);

/** A short simulated drive at 15 cm a frame. */
export function driveFrames(count) {
  const folder = simulated(`drive-${count}`, `--frames ${count} --length ${0.15 * count} --gait steady`);
  return framesIn(`${folder}/frames.csv`, count);
}

export const tableOf = (frames) =>
  `frame,x,y,z\n${frames.flatMap((stems, frame) => stems.map((stem) => `${frame},${stem}\n`)).join("")}`;

/** The columns of changes.csv that release 0.2 wrote. */
export const withoutIncrements = (table) => `${table}`.replace(/,[^,\n]*,[^,\n]*$/gm, "");
