import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { Cancelled, load } from "../src/index.ts";
import {
  driveFrames,
  fileAt,
  inScratch,
  native,
  refusal,
  rowsOf,
  SAMPLE,
  simulated,
  tableOf,
  textOf,
  written,
} from "./inputs.ts";

const stemslam = await load();
const frames = driveFrames(120);
const short = { name: "short.csv", data: tableOf(frames) };

function assertSameAsNative(run, settings, ...words) {
  const flags = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, value]);
  native("map", ...words, ...flags, "--out", inScratch("native"));
  const map = run.map(settings);
  for (const name of ["trajectory.tum", "trees.csv"]) {
    const theirs = readFileSync(inScratch(`native/${name}`), "utf8");
    assert.ok(rowsOf(theirs).length > 100);
    assert.ok(textOf(map.export(name)) === theirs, `${name} differs`);
  }
}

for (const settings of [{ method: "odometry" }, { method: "paper" }, { method: "full" }, { seed: 6 }]) {
  test(`native and WebAssembly write the same files for the sample: ${JSON.stringify(settings)}`, () => {
    assertSameAsNative(stemslam.read([fileAt(SAMPLE)]), settings, SAMPLE);
  });
}

test("they also agree on a loop with jumps, and on poses between the rows of an odometry file", () => {
  const folder = simulated("loop", "--frames 600 --length 200 --route loop --view 90 --jumps 2 --wheel-odometry");
  const rows = readFileSync(`${folder}/odometry.tum`, "utf8").trim().split("\n");
  const odometry = written("sparse.tum", rows.filter((_, row) => row % 3 === 0).join("\n"));
  const run = stemslam.read([fileAt(`${folder}/frames.csv`)]);
  assertSameAsNative(run, {}, `${folder}/frames.csv`);
  run.addOdometry(fileAt(odometry));
  assertSameAsNative(run, {}, `${folder}/frames.csv`, "--odometry", odometry);
});

test("the observer sees every stage, and the result fits the input", () => {
  const run = stemslam.read([short]);
  const states = [];
  const { result } = run.map({}, { state: (state) => states.push(state) });
  assert.equal(states[0].stage, "odometry");
  assert.equal(states.at(-1).stage, "joint-fit");
  assert.ok(states.every(({ poses }) => poses.length === 7 * frames.length));
  assert.ok(states.every(({ stage, correction }) => (stage === "corrections") === (correction !== undefined)));
  assert.deepEqual([...run.detections().stems], frames.flat(2));
  assert.equal(result.treeOfDetection.length, frames.flat().length);
  assert.equal(result.treeOfDetection.filter((tree) => tree === 0).length, result.trees[0].observations);
});

test("arrays, gzip and a file read in small pieces all give the same map", () => {
  const bytes = Buffer.from(short.data);
  let done = 0;
  const read = (buffer) => {
    const count = bytes.copy(buffer, 0, done, Math.min(bytes.length, done + 777));
    done += count;
    return count;
  };
  const treesOf = (run) => run.map({ method: "odometry" }).result.trees;
  const expected = treesOf(stemslam.read([short]));
  assert.ok(expected.length > 50);
  assert.deepEqual(treesOf(stemslam.runOf(frames.map((stems) => ({ stems: stems.flat() })))), expected);
  assert.deepEqual(treesOf(stemslam.read([{ name: "short.csv.gz", data: gzipSync(bytes) }])), expected);
  assert.deepEqual(treesOf(stemslam.read([{ name: "short.csv", read }])), expected);
});

test("a .stems stream from the command line is read", () => {
  native("pack", written("short.csv", short.data), "--out", inScratch("short.stems"));
  const { result } = stemslam.read([fileAt(inScratch("short.stems"))]).map();
  assert.equal(result.verdict, "tracked");
  assert.ok(result.trees.length > 50);
});

test("every setting reaches the core", () => {
  const settings = { method: "paper", order: "random", powers: "path", dropFrames: 5, pairs: 7, maxGap: 50, seed: 9 };
  const gates = { minDbh: 0.07, candidateOverlap: 0.25, matchOverlap: 0.45, gateError: 0.35, gateSlope: 0.55 };
  const map = stemslam.read([short]).map({ ...settings, ...gates });
  assert.deepEqual(JSON.parse(textOf(map.export("report.json"))).settings, {
    ...{ method: "paper", order: "random", powers: "path", drop_frames: 5, pairs: 7, max_gap: 50, seed: 9 },
    breast_height: 1.3,
    ...{ min_dbh: 0.07, candidate_overlap: 0.25, match_overlap: 0.45, gate_error: 0.35, gate_slope: 0.55 },
  });
  assert.equal(map.result.droppedFrames.length, 6);
});

test("bad input and settings name their cause", () => {
  assert.throws(() => stemslam.read([{ name: "none.csv", data: "" }]), refusal(/none\.csv.*empty/));
  assert.throws(
    () => stemslam.read([{ name: "a.csv", data: "frame,x,y\n0,1,2\n0,tree,2\n1,1,2\n" }]),
    refusal(/a\.csv.*3/),
  );
  assert.throws(() => stemslam.read([{ name: "a.csv", data: 7 }]), refusal(/Uint8Array/));
  assert.throws(() => stemslam.runOf([{ stems: [1, 2] }]), refusal(/x, y and z/));
  assert.throws(() => stemslam.runOf([{ stems: [1, 2, Number.NaN] }]), refusal(/finite/));
  assert.throws(() => stemslam.runOf([{ stems: [1, 2, 3], dbh: [1, 2] }]), refusal(/dbh/));
  const run = stemslam.read([short]);
  assert.throws(() => run.map({ method: "best" }), refusal(/method.*odometry, paper, full/));
  assert.throws(() => run.map({ pears: 3 }), refusal(/pears/));
  assert.throws(() => run.map({ gateError: Number.NaN }), refusal(/gate_error/));
});

test("a cancelled run and a callback's own exception leave the core usable", () => {
  const run = stemslam.read([short]);
  const own = new Error("mine");
  const fail = () => {
    throw own;
  };
  assert.throws(() => run.map({}, { progress: () => false }), Cancelled);
  assert.throws(() => run.map({}, { state: fail }), own);
  assert.throws(() => stemslam.read([{ name: "a.csv", read: fail }]), own);
  assert.equal(run.map().result.verdict, "tracked");
});

test("disposing frees the memory, and a disposed object says so", async () => {
  const fresh = await load();
  const cycle = () => {
    const run = fresh.read([short]);
    const map = run.map({ method: "odometry" });
    run.dispose();
    assert.ok(map.export("trees.csv").length > 1000);
    map.dispose();
    return map;
  };
  assert.throws(() => cycle().inventory(), /disposed/);
  const bytes = fresh.core.HEAPU8.length;
  for (let again = 0; again < 40; again++) cycle();
  assert.equal(fresh.core.HEAPU8.length, bytes);
});
