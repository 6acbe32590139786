// Nothing that the user has decided is lost, and nothing leaks to another input.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fixture, moved, rowsOf, simulated, withoutIncrements, written } from "../../wasm/tests/inputs.ts";
import {
  assertAccessible,
  ended,
  exported,
  figure,
  memoryFile,
  pageTest,
  press,
  recordsOf,
  upload,
} from "./harness.ts";

const DRIVE = simulated("decisions", "--frames 60 --length 25 --gait steady --range 20 --wheel-odometry");
const FRAMES = `${DRIVE}/frames.csv`;

async function reload(page) {
  await page.locator("#kept", { hasText: "This result is kept" }).waitFor({ state: "attached" });
  await page.reload();
  await page.locator("#summary .verdict").waitFor({ state: "attached" });
  await ended(page);
}

/** Waits until an action has given another map. */
async function remapped(page, action) {
  const verdict = await page.$("#summary .verdict");
  await action();
  if (verdict) await page.waitForFunction((old) => !old.isConnected, verdict);
  await page.locator("#summary .verdict").waitFor({ state: "attached" });
  await ended(page);
}

async function runAgain(page, change = () => {}) {
  await press(page, "Settings");
  await page.locator("#settings[open]").waitFor();
  await change();
  await remapped(page, () => press(page, "Run again"));
}

async function enter(page, selector, text) {
  await page.fill(selector, text);
  await page.keyboard.press("Enter");
}

async function drop(page, selector, { name, buffer }) {
  const dataTransfer = await page.evaluateHandle(
    ([text, called]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], called));
      return transfer;
    },
    [`${buffer}`, name],
  );
  await page.dispatchEvent(selector, "drop", { dataTransfer });
}

/** A field survey in UTM coordinates. `felled` leaves out every fourth stem of its middle. */
function stemTable(name, felled) {
  const scatter = (at, step) => 2.2 * ((at * at * step) % 1);
  const stems = Array.from({ length: 225 }, (_, at) => [
    3.3 * (at % 15) + scatter(at, 0.618034),
    3.3 * Math.floor(at / 15) + scatter(at, 0.414214),
    at,
  ]);
  const standing = stems.filter(
    ([x, y, at]) => !(felled && at % 4 === 0 && Math.max(Math.abs(x - 24), Math.abs(y - 24)) < 17),
  );
  return memoryFile(
    name,
    `x,y,dbh\n${standing.map(([x, y, at]) => `${4e5 + x},${68e5 + y},${(15 + (at % 20)) / 100}\n`).join("")}`,
  );
}

const settingsIn = async (page) => JSON.parse(await exported(page, "report.json")).settings;

pageTest("a comparison keeps its changes, limits and threshold, and a third visit starts from it", {}, async (page) => {
  await press(page, "compare visits");
  await drop(page, "#visits-about", stemTable("first.csv"));
  await drop(page, "#visits-about", stemTable("second.csv", true));
  await remapped(page, () => press(page, "Start"));
  await page.getByText("Limits to check").click();
  await enter(page, "[name=maxIntensity]", "5");
  await page.locator("#thinning-figures .warnings").waitFor();
  await enter(page, "#min-dbh", "20");
  const files = async () => [`${await exported(page, "thinning.json")}`, `${await exported(page, "changes.csv")}`];
  const before = await files();
  assert.match(before[0], /above the limit of 5 %.*"min_dbh": 0.2/s);
  assert.match(before[1], /,gone,/);

  await runAgain(page);
  assert.deepEqual(await files(), before);
  await reload(page);
  assert.deepEqual(await files(), before);
  assert.deepEqual([await page.inputValue("[name=maxIntensity]"), await page.inputValue("#min-dbh")], ["5", "20"]);
  await runAgain(page);
  assert.deepEqual(await files(), before);

  await press(page, "Open");
  await press(page, "Compare two visits…");
  await drop(page, "#visits-about", stemTable("third.csv", true));
  await remapped(page, () => press(page, "Start"));
  const third = await files();
  assert.match(third[0], /"min_dbh": 0.2/);
  assert.doesNotMatch(third[1], /,gone,/);
});

pageTest("control points are listed, and each form of CRS reaches GDAL and outlasts a reload", {}, async (page) => {
  await upload(page, FRAMES);
  const trees = rowsOf(await exported(page, "trees.csv"));
  await press(page, "Place");
  await page.getByLabel("Control points").check();
  const add = async (tree, [east, north]) => {
    for (const [name, value] of Object.entries({ tree, east, north })) await page.fill(`#control-${name}`, `${value}`);
    await press(page, "Add");
  };
  const real = (id) => moved(trees[id].slice(1, 3), 1, [400_000, 6_800_000]);
  await add(99_999, real(0));
  assert.equal(await page.locator("#control-list li").count(), 0);
  await add(0, real(0));
  await add(5, [400_900, 6_800_000]);
  await page.getByText("Not placed", { exact: true }).waitFor();
  await press(page, "Remove tree 5");
  for (const id of [trees.length - 1, trees.length >> 1]) await add(id, real(id));
  await page.getByText("3 of 3").waitFor();
  await assertAccessible(page);
  await reload(page);

  const wkt = `${execFileSync("gdalsrsinfo", ["-o", "wkt1", "--single-line", "EPSG:3006"])}`.trim();
  const systems = [
    ["UTM 34N", "34N", /lon_0=21 |zone=34 /],
    [wkt, "SWEREF99", /lon_0=15 |zone=33 /],
    ["+proj=tmerc +lon_0=25 +k=1 +x_0=500000 +ellps=GRS80", "lon_0=25", /lon_0=25 /],
    ["EPSG:3067", "TM35FIN", /lon_0=27 |zone=35 /],
  ];
  for (const [text, name, inGdal] of systems) {
    await press(page, "Place");
    await enter(page, "#system", text);
    await page.locator("#place-result", { hasText: name }).waitFor();
    await reload(page);
    const file = written("survey.gpkg", await exported(page, "survey.gpkg"));
    assert.match(`${execFileSync("gdalsrsinfo", ["-o", "proj4", file])}`, inGdal);
    assert.equal(JSON.parse(await exported(page, "trees.geojson")).features.length, trees.length);
  }
  await press(page, "Place");
  await enter(page, "#system", "banana");
  await page.getByText("CRS not changed").waitFor();

  await runAgain(page, () => page.getByLabel("Method").selectOption("paper"));
  assert.equal(await page.locator("#control-list li").count(), 3);
  assert.equal(await page.inputValue("#system"), "EPSG:3067");
  assert.ok(rowsOf(await exported(page, "trees.csv"))[0][2] > 6e6);
});

pageTest("settings hold for one map, and Run again runs the open map", {}, async (page) => {
  const [names, ...rows] = readFileSync(FRAMES, "utf8").trim().split("\n");
  assert.match(names, /,dbh$/);
  const scaled = (name, factor) =>
    memoryFile(name, [names, ...rows.map((row) => row.replace(/[^,]*$/, (dbh) => factor * dbh))].join("\n"));
  const thickest = async () => Math.max(...recordsOf(await exported(page, "trees.csv")).map(({ dbh }) => dbh));
  await upload(page, scaled("mm.csv", 1000));
  const dbh = await thickest();
  await runAgain(page, async () => {
    await page.getByText("Reading files").click();
    await page.getByLabel("Diameter unit").selectOption("mm");
    await page.getByLabel("Method").selectOption("odometry");
  });
  assert.match(await page.textContent("#summary"), /made with the setting “Method: odometry”/);

  await upload(page, memoryFile("track.gpx", fixture("track.gpx").data));
  assert.match(await page.textContent("#problem-text"), /GNSS track.*under Place/);
  await upload(page, memoryFile("ouster.json", fixture("ouster.json").data));
  assert.match(await page.textContent("#problem-text"), /together with/);
  await runAgain(page);
  await reload(page);
  assert.equal(await page.textContent("#title"), "mm.csv");
  await press(page, "Settings");
  await page.locator("#settings[open]").waitFor();
  assert.deepEqual(
    [await page.inputValue("#setting-method"), await page.inputValue("#setting-dbh_unit")],
    ["odometry", "mm"],
  );
  await page.setInputFiles("#odometry", `${DRIVE}/odometry.tum`);
  await press(page, "Close the settings");

  await upload(page, scaled("cm.csv", 100));
  assert.ok(Math.abs((await thickest()) - dbh) < 0.01);
  assert.equal((await settingsIn(page)).method, "full");
  assert.match(await page.textContent("#summary"), /gives the motion prior/);
  assert.doesNotMatch(await page.evaluate("document.body.textContent"), / --[a-z]/);
});

pageTest("a run is located from the first screen with its own columns, and its path is kept", {}, async (page) => {
  const stems = rowsOf(readFileSync(`${DRIVE}/truth_trees.csv`)).map((row) => `${row.slice(1, 4)}\n`);
  await press(page, "locate");
  await page.setInputFiles("#visit-files", memoryFile("stored.csv", `a,b,c\n${stems.join("")}`));
  await drop(page, "#visits-about", memoryFile("today.csv", readFileSync(FRAMES)));
  await press(page, "Start");
  await press(page, "Open the settings");
  await page.locator("#setting-columns:focus").fill("x,y,z");
  await press(page, "Run again");
  await page.locator("#located", { hasText: "60 of 60 frames" }).waitFor();
  await page.locator("#kept", { hasText: "This result is kept" }).waitFor({ state: "attached" });
  await page.reload();
  await page.locator("#located", { hasText: "60 of 60 frames" }).waitFor();
  await press(page, "Back to the map");
  assert.equal(rowsOf(await exported(page, "located.tum")).length, 60);
});

pageTest("a file that gives no map, another tab and a full disk destroy nothing in silence", {}, async (page) => {
  await upload(page, FRAMES);
  await upload(
    page,
    memoryFile("noise.csv", readFileSync(`${simulated("static", "--frames 30 --length 5 --pure-noise")}/frames.csv`)),
  );
  await page.getByText("The open map stays").waitFor();
  await reload(page);
  assert.equal(await page.textContent("#title"), "frames.csv");

  const other = await page.context().newPage();
  await other.goto(page.url());
  await other.locator("#summary .verdict").waitFor();
  assert.ok(await page.isHidden("#unkept"));
  await enter(other, "#min-dbh", "10");
  await page.locator("#unkept", { hasText: "Another tab" }).waitFor();
  await assertAccessible(page);
  await other.close();
  await press(page, "Keep this one instead");
  await reload(page);
  assert.equal(await page.inputValue("#min-dbh"), "0");

  await page.evaluate(() => {
    IDBObjectStore.prototype.put = () => {
      throw new DOMException("full", "QuotaExceededError");
    };
  });
  await enter(page, "#min-dbh", "10");
  await page.locator("#unkept", { hasText: "could not keep" }).waitFor();
});

pageTest("what release 0.2 stored opens whole, and a plot is told its CRS", {}, async (page) => {
  await page.evaluate(
    async (bytes) => {
      const opening = indexedDB.open("stemslam", 1);
      opening.onupgradeneeded = () => opening.result.createObjectStore("results");
      await new Promise((resolve) => opening.addEventListener("success", resolve));
      const storing = opening.result.transaction("results", "readwrite");
      storing
        .objectStore("results")
        .put({ title: "Old", file: new Blob([Uint8Array.from(bytes)]), system: "" }, location.pathname);
      await new Promise((resolve) => storing.addEventListener("complete", resolve));
    },
    [...fixture("version_1.stemslam").data],
  );
  await reload(page);
  assert.equal(await page.textContent("#title"), "Old");
  assert.equal(withoutIncrements(await exported(page, "changes.csv")), `${fixture("version_1_changes.csv").data}`);

  const plot = memoryFile("plot.stemslam", fixture("version_1_cloud.stemslam").data);
  await upload(page, plot);
  const stems = await figure(page, "Stems in it");
  await press(page, "Place");
  await enter(page, "#system", "UTM 35N");
  await page.getByText("In real coordinates", { exact: true }).waitFor();
  await reload(page);
  const file = written("plot.gpkg", await exported(page, "survey.gpkg"));
  assert.match(`${execFileSync("gdalsrsinfo", ["-o", "epsg", file])}`, /EPSG:32635/);
  await runAgain(page);
  assert.match((await exported(page, "cloud.las")).toString("latin1"), /LASF_Projection/);
  assert.equal(await figure(page, "Stems in it"), stems);
});

pageTest(
  "a track adjusts the map on the timeline, and a rigid placement or undoing takes that back",
  {},
  async (page) => {
    await upload(page, FRAMES);
    const before = `${await exported(page, "trees.csv")}`;
    const fixes = rowsOf(await exported(page, "trajectory.tum")).map(([time, x, y], at) => [
      time,
      ...moved([x, y + 2e-4 * x * x], 1, [400_000, 6_800_000]),
      at % 3 ? 0.02 : 2,
    ]);
    await press(page, "Place");
    await page.setInputFiles("#reference", memoryFile("track.csv", `time,x,y,sigma\n${fixes.join("\n")}\n`));
    const result = page.locator("#place-result");
    await result.getByText("The map is adjusted").waitFor();
    assert.match(await result.textContent(), /Accuracy in plan.*Up to 15 cm40.*Over 1 m20/s);
    await assertAccessible(page);
    await page.click("#step-back");
    assert.equal(await page.textContent("#moment-title"), "Before adjusting");
    const adjusted = `${await exported(page, "trees.csv")}`;
    assert.match(adjusted, /horizontal_accuracy/);

    await reload(page);
    assert.equal(`${await exported(page, "trees.csv")}`, adjusted);
    await press(page, "Place");
    await page.getByLabel("Only turn and shift").check();
    await page.locator("#place-result", { hasText: /^Placed(?!.*is adjusted)/ }).waitFor();
    await press(page, "Undo the placement");
    await page.locator("#place-forget").waitFor({ state: "hidden" });
    assert.equal(`${await exported(page, "trees.csv")}`, before);
  },
);
