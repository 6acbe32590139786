import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inCheckout } from "../../scripts/browser/launch.ts";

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

/** The rows of numbers in a table, without its header. */
export const rowsOf = (text) =>
  `${text}`
    .split("\n")
    .filter((line) => /^-?\d/.test(line))
    .map((line) => line.split(/[ ,]/).map(Number));

/** The sample's first frames, each a list of [x, y, z]. */
export function sampleFrames(count) {
  const text = readFileSync(SAMPLE, "utf8");
  const names = text.match(/^frame,.*/m)[0].split(",");
  const columns = ["x", "y", "z"].map((name) => names.indexOf(name));
  const frames = Array.from({ length: count }, () => []);
  for (const row of rowsOf(text)) frames[row[0]]?.push(columns.map((column) => row[column]));
  return frames;
}

export const tableOf = (frames) =>
  `frame,x,y,z\n${frames.flatMap((stems, frame) => stems.map((stem) => `${frame},${stem}\n`)).join("")}`;
