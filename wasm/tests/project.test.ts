import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { Cancelled, load } from "../src/index.ts";
import {
  fileAt,
  fixture,
  inScratch,
  moved,
  native,
  refusal,
  simulated,
  textOf,
  withoutIncrements,
  written,
} from "./inputs.ts";

const stemslam = await load();
const frames = `${simulated("project", "--frames 60 --length 25 --gait steady --range 20")}/frames.csv`;

function mapped(files = [fileAt(frames)]) {
  const project = stemslam.createProject();
  project.addRun({ files });
  project.update();
  return project;
}

test("a project writes the command line's files, and each opens what the other saved", () => {
  const project = mapped();
  const { trees } = project.map().result;
  const points = [0, 9, trees.length - 1].map((id) => ({
    tree: id,
    position: moved(trees[id].position, 1, [5e5, 7e6]),
  }));
  const control = written(
    "control.csv",
    `tree,x,y\n${points.map(({ tree, position }) => `${tree},${position}\n`).join("")}`,
  );
  assert.ok(project.place({ kind: "control-points", points }).placed);
  project.setCrs("EPSG:3067");
  project.setSettings({ minDbh: 0.2 });
  project.setLimits({ minStems: 9000 });
  assert.equal(project.decisions().stale, false);
  native(
    "survey",
    frames,
    "--control",
    control,
    "--crs",
    "3067",
    "--min-dbh",
    0.2,
    "--min-stems",
    9000,
    "--out",
    inScratch("own"),
  );
  native("survey", written("js.stemslam", project.write("result.stemslam")), "--out", inScratch("opened"));
  const opened = mapped([fileAt(inScratch("own/result.stemslam"))]);
  for (const name of ["trees.csv", "trees.geojson", "path.csv", "residuals.csv", "trajectory.tum"]) {
    const text = textOf(project.write(name));
    assert.ok(text === textOf(opened.write(name)), `${name} differs once opened`);
    for (const folder of ["own", "opened"])
      assert.ok(text === readFileSync(inScratch(`${folder}/${name}`), "utf8"), `${folder}/${name} differs`);
  }
  assert.deepEqual(
    [opened.crs().epsg, opened.decisions().limits.minStems, opened.thinning().breaches.length],
    [3067, 9000, 1],
  );
  assert.equal(`${project.trees().map(({ name }) => name)}`, textOf(project.write("trees.csv")).split("\n")[0]);
  assert.ok(project.outputs().some(({ name, lacks }) => name === "trees.geojson" && !lacks));

  const [map, { placement }] = [project.map(), project.decisions()];
  assert.throws(() => map.export("survey.gpkg", placement, "UTM 34N"), refusal(/TM35FIN.*34N/));
  assert.match(textOf(map.export("survey.gpkg", placement, "EPSG:3067")), /TM35FIN/);
});

test("an error names its setting as a value, and a cancelled update leaves the map", () => {
  const project = mapped();
  const trees = textOf(project.write("trees.csv"));
  assert.throws(
    () => project.addRun({ files: [{ name: "odd.csv", data: "a,b,c,d\n0,1,2,3\n" }] }),
    ({ detail }) => detail.code === "bad-input" && detail.settings[0].name === "columns",
  );
  project.setSettings({ method: "odometry" });
  assert.throws(() => project.update({ progress: () => false }), Cancelled);
  assert.equal(project.decisions().settings.method, "full");
  assert.ok(textOf(project.write("trees.csv")) === trees);
  assert.throws(() => stemslam.createProject().map(), refusal(/no map/));
});

test("a result of release 0.2 opens whole as a project", () => {
  const project = mapped([fixture("version_1.stemslam")]);
  assert.equal(withoutIncrements(textOf(project.write("changes.csv"))), `${fixture("version_1_changes.csv").data}`);
  project.mapAgain();
  project.update();
  assert.ok(project.decisions().placement.placed && project.map().changes.length > 0);
});

test("a track adjusts the map as on the command line, unless it is rigid, and undoing restores the map", () => {
  const project = mapped();
  const before = textOf(project.write("trees.csv"));
  const rows = textOf(project.write("trajectory.tum"))
    .split("\n")
    .filter((line) => /^\d/.test(line))
    .map((line) => line.split(" ").map(Number))
    .map(([time, x, y, z]) => [time, ...moved([x, y + 2e-4 * x * x], 1, [5e5, 7e6]), z, 0.02]);
  const file = written("bent.csv", `time,x,y,z,sigma\n${rows.join("\n")}\n`);
  const track = stemslam.readReference("track", [fileAt(file)]);
  assert.ok(Math.abs(track.points[0].sigma - 0.02) < 1e-9);

  const placement = project.place(track);
  assert.ok(placement.adjusted && placement.horizontalAccuracy < 0.1);
  assert.ok(project.map().result.trees.every(({ horizontalAccuracy }) => horizontalAccuracy > 0));
  native("survey", frames, "--gnss", file, "--out", inScratch("adjusted"));
  assert.ok(textOf(project.write("trees.csv")) === readFileSync(inScratch("adjusted/trees.csv"), "utf8"));

  const rigid = project.place({ ...track, rigid: true });
  assert.ok(rigid.placed && !rigid.adjusted);
  assert.ok(textOf(project.write("trees.csv")) !== readFileSync(inScratch("adjusted/trees.csv"), "utf8"));
  project.place(track);
  project.setPlacement();
  assert.ok(textOf(project.write("trees.csv")) === before);
});
