import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { load } from "../src/index.ts";
import { fileAt, inScratch, moved, native, near, refusal, rowsOf, simulated, textOf, written } from "./inputs.ts";

const stemslam = await load();
const folder = simulated("site", "--frames 200 --length 100 --route loop --gait steady --range 20");
const map = stemslam.read([fileAt(`${folder}/frames.csv`)]).map();
const truth = rowsOf(readFileSync(`${folder}/truth.tum`));

// By gdaltransform, 27 degrees east and 63 north is at these metres in UTM zone 35N.
const [DEGREES, METRES] = [
  [27, 63],
  [500000, 6985589.215],
];
const trackOf = (lag) => ({
  kind: "track",
  crs: "EPSG:32635",
  points: truth.map(([time, x, y]) => ({ time: time + lag, position: moved([x, y], 1, METRES) })),
});

test("the map states its drift and each tree's confidence", () => {
  const { drift, trees, registered, hasCloud } = map.result;
  assert.ok(drift.horizontal > 0.001 && drift.horizontal < 0.5 && drift.vertical > 0);
  assert.ok(trees.every(({ confidence }) => confidence >= 0 && confidence <= 1));
  assert.ok(trees.some(({ confidence }) => confidence > 0.9));
  assert.deepEqual([registered, hasCloud, map.cloud(), map.terrain()], [false, false, undefined, undefined]);
  assert.throws(() => map.export("cloud.las"), refusal(/no cloud/));
});

test("the DBH threshold changes the stand table and the counted trees without mapping again", () => {
  const counted = () => map.result.trees.filter((tree) => tree.counted);
  const all = map.inventory();
  assert.equal(counted().length, all.stems);
  assert.ok(all.weightedMeanDbh > all.meanDbh && all.dbhRefusal === "");
  map.setMinDbh(0.25);
  const thick = map.inventory();
  assert.ok(thick.minDbh === 0.25 && thick.stems > 0 && thick.stems < all.stems);
  assert.equal(counted().length, thick.stems);
  assert.ok(counted().every(({ dbh }) => dbh >= 0.25));
  assert.throws(() => map.setMinDbh(-1), refusal(/min_dbh/));
  map.setMinDbh(0);
  assert.deepEqual(map.inventory(), all);
});

test("degrees go to their UTM zone, or through the caller's projection", () => {
  const fix = `<trkpt lat="${DEGREES[1]}" lon="${DEGREES[0]}"><time>2024-05-01T10:00:00Z</time></trkpt>`;
  const track = stemslam.readReference("track", {
    name: "a.gpx",
    data: `<gpx><trk><trkseg>${fix}</trkseg></trk></gpx>`,
  });
  const { crs, geographic, points } = stemslam.project(track);
  assert.deepEqual([crs, geographic], ["EPSG:32635", false]);
  near(points[0].position, METRES, 0.002);

  const plate = {
    name: "Plate",
    fromDegrees: ([x, y]) => [1e5 * x, 1e5 * y],
    toDegrees: ([x, y]) => [x / 1e5, y / 1e5],
  };
  assert.deepEqual(stemslam.project(track, plate).points[0].position, [27e5, 63e5]);
  const own = new Error("mine");
  const fail = () => {
    throw own;
  };
  assert.throws(() => stemslam.project(track, { ...plate, fromDegrees: fail }), own);
  assert.throws(() => stemslam.project(track, "EPSG:1"), refusal(/EPSG:1/));
});

test("a track's clock offset is estimated or given, and a saved result keeps the placement", () => {
  const placement = map.place(trackOf(3));
  assert.ok(placement.placed, placement.refusal);
  near([placement.offsets.clock], [3], 0.2);
  const given = map.place({ ...trackOf(3), clockOffset: 3, antenna: [0, 0, 1] });
  assert.deepEqual(given.offsets, { clock: 3, antenna: [0, 0, 1] });
  const opened = stemslam.open({ name: "a.stemslam", data: map.save(placement) }).placement;
  assert.equal(opened.crs, "EPSG:32635");
  near(opened.pose.translation, placement.pose.translation, 1e-6);
  near([opened.offsets.clock], [placement.offsets.clock], 1e-6);
});

test("the files for a GIS are the command line's", () => {
  const rows = trackOf(0).points.map(({ time, position }) => `${time},${position}\n`);
  const path = written("gnss.csv", `time,x,y\n${rows.join("")}`);
  const placement = map.place(stemslam.project(stemslam.readReference("track", fileAt(path)), "UTM 35N"));
  native("survey", `${folder}/frames.csv`, "--gnss", path, "--rigid", "--crs", "EPSG:32635", "--out", inScratch("gis"));
  for (const name of ["trees.geojson", "path.geojson", "trees.csv"]) {
    assert.ok(
      textOf(map.export(name, placement)) === readFileSync(inScratch(`gis/${name}`), "utf8"),
      `${name} differs`,
    );
  }
  const geopackage = textOf(map.export("survey.gpkg", placement));
  for (const part of [/^SQLite format 3/, /GPKG/, /observed_area/, /UTM zone 35N/]) assert.match(geopackage, part);
  assert.throws(() => map.export("trees.geojson"), refusal(/coordinate system/));
});
