import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { Cancelled, load } from "../src/index.ts";
import { driveFrames, fileAt, inScratch, native, near, refusal, rowsOf, tableOf, textOf, written } from "./inputs.ts";

const stemslam = await load();
const frames = driveFrames(200);
const runOf = (part) => stemslam.runOf(part.map((stems) => ({ stems: stems.flat() })));
const [early, late] = [frames.slice(0, 120), frames.slice(80)];

test("two runs give one map, with the command line's trajectories", async () => {
  const paths = [written("early.csv", tableOf(early)), written("late.csv", tableOf(late))];
  const runs = paths.map((path) => stemslam.read([fileAt(path)]));
  const map = stemslam.join(runs).map();
  assert.deepEqual([map.result.runStarts, map.result.pieces], [[120], 1]);
  native("map", "--run", paths[0], "--run", paths[1], "--out", inScratch("both"));
  for (const name of ["trajectory-1.tum", "trajectory-2.tum", "trees.csv"]) {
    assert.ok(textOf(map.export(name)) === readFileSync(inScratch(`both/${name}`), "utf8"), `${name} differs`);
  }
  assert.throws(() => map.export("trajectory-3.tum"), refusal(/trajectory-2\.tum/));
  assert.throws(() => map.export("changes.csv"), refusal(/changes\.csv/));
  const other = await load();
  assert.throws(() => other.join(runs), /another instance/);
});

test("a run is located in a stored map, whole or live", () => {
  const map = runOf(frames).map();
  const stems = stemslam.readStemMap({ name: "trees.csv", data: map.export("trees.csv") });
  const { statuses, poses, tum } = stemslam.locate(stems, runOf(late));
  assert.deepEqual(statuses, ["found", ...Array(119).fill("tracked")]);
  near(poses.slice(-7), map.result.poses.slice(-7), 0.2);
  assert.equal(rowsOf(textOf(tum)).length, 120);
  assert.deepEqual(stemslam.locate(stems, runOf(late.slice(0, 3)), { each: true }).statuses, Array(3).fill("found"));
  assert.throws(() => stemslam.locate(stems, runOf(late), { progress: (share) => share < 0.1 }), Cancelled);

  const locator = stemslam.locator(stems);
  assert.deepEqual(locator.push({ stems: late[0].flat() }).pose.translation, [...poses.slice(0, 3)]);
  assert.equal(locator.find({ stems: late[0].flatMap(([x, y, z]) => [x, -y, z]) }).status, "lost");
  assert.throws(() => stemslam.locator([0, 0, 0]), refusal(/stems/));
});

test("two visits give the trees that are gone and a thinning report, which a saved result keeps", () => {
  const map = stemslam.compare(stemslam.sample("before-thinning"), stemslam.sample("after-thinning"));
  const { trees } = map.result;
  const count = (wanted) => map.changes.filter(({ status }) => status === wanted).length;
  assert.ok(count("gone") > 100 && count("kept") > count("gone") && count("new") < 10);
  assert.ok(trees.every(({ id, felledFrame }) => (felledFrame !== undefined) === (map.changes[id].status === "gone")));
  assert.equal(rowsOf(textOf(map.export("changes.csv"))).length, trees.length);

  const limits = { minRoadSpacing: 25 };
  const { before, removed, remaining, stemIntensity, roads, breaches } = map.thinning(undefined, limits);
  assert.ok(Math.abs(removed.stems + remaining.stems - before.stems) <= count("new") + count("unsure"));
  near([stemIntensity], [(100 * removed.stems) / before.stems], 1e-6);
  near([roads.spacing], [20], 0.3);
  assert.equal(breaches.length, 1);
  assert.deepEqual(JSON.parse(textOf(map.export("thinning.json", undefined, undefined, limits))).breaches, breaches);

  const data = map.save();
  assert.ok(stemslam.isSaved(data) && !stemslam.isSaved(map.export("trees.csv")));
  const opened = stemslam.open({ name: "result.stemslam", data });
  assert.deepEqual(
    opened.map.changes.map(({ status }) => status),
    map.changes.map(({ status }) => status),
  );
  assert.equal(opened.placement, undefined);
  assert.equal(opened.run.detections().numbers.length, map.result.pieceOfFrame.length);
  assert.throws(() => stemslam.open({ name: "cut.stemslam", data: data.subarray(0, 999) }), refusal(/cut\.stemslam/));
});
