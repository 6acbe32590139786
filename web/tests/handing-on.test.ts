import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { rowsOf, simulated, tableOf } from "../../wasm/tests/inputs.ts";
import {
  assertAccessible,
  downloaded,
  ended,
  exported,
  figure,
  mapPicture,
  memoryFile,
  pageTest,
  press,
  recordsOf,
  reportText,
  SHORT_FRAMES,
  upload,
} from "./harness.ts";

const STAND = `${simulated("stand", "--frames 150 --length 40 --gait steady")}/frames.csv`;
const cellsOf = (page, column) => page.locator(`#tree-rows td:nth-child(${column})`).allTextContents();
const pagesOf = (pdf) => pdf.toString("latin1").match(/\/Type \/Page\b/g).length;

pageTest("the table sorts, filters and finds the trees of trees.csv, and the ruler measures them", {}, async (page) => {
  await upload(page, STAND);
  const trees = recordsOf(await exported(page, "trees.csv"));
  await press(page, "Trees");
  await page.locator("#tree-rows td").first().waitFor();
  await page.press("#column-dbh button", "Enter");
  await page.locator("#column-dbh[aria-sort=descending]").waitFor();
  const thickest = trees.toSorted((a, b) => b.dbh - a.dbh);
  const shown = await cellsOf(page, 2);
  assert.ok(shown.length > 10 && shown.length < trees.length / 2, `${shown.length} rows`);
  assert.ok(shown.every((cell, row) => Math.abs(cell - 100 * thickest[row].dbh) < 0.06));
  await page.$eval("#tree-scroller", (scroller) => scroller.scrollTo(0, scroller.scrollHeight));
  await page.locator(`#tree-rows [aria-rowindex="${trees.length + 1}"]`).waitFor();

  const whole = await mapPicture(page);
  await page.getByLabel("DBH from").fill("25.25");
  const thick = trees.filter(({ dbh }) => dbh > 0.2525);
  assert.equal(await page.textContent("#tree-count"), `${thick.length} of ${trees.length} trees`);
  assert.notDeepEqual(await mapPicture(page), whole);
  await assertAccessible(page);

  await press(page, "Ruler");
  for (const { id } of thick.slice(0, 2)) {
    await page.getByLabel("Find an id").fill(`${id}`);
    await page.keyboard.press("Enter");
    assert.equal(await page.textContent("#close-up-title"), `Tree ${id}`);
    assert.equal(await page.textContent("#tree-rows [aria-current] button"), `${id}`);
    await mapPicture(page);
    await page.press("#map", "Enter");
  }
  const length = Math.hypot(thick[0].x - thick[1].x, thick[0].y - thick[1].y);
  assert.ok(Math.abs(Number.parseFloat(await page.textContent("#ruler")) - length) < 0.011);
});

pageTest("a result is reported, saved, brought back by a reload and forgotten", {}, async (page) => {
  const markup = "<img src=x onerror=alert(1)>";
  await upload(page, memoryFile(`${markup}.csv`, readFileSync(STAND)));
  const all = await figure(page, "Stems in it");
  await page.fill("#min-dbh", "20");
  await page.keyboard.press("Enter");
  await page.locator("#stand-table dd", { hasText: new RegExp(`^${all}$`) }).waitFor({ state: "detached" });
  const [stems, table] = [await figure(page, "Stems in it"), await exported(page, "trees.csv")];
  const counted = recordsOf(table).filter((tree) => tree.counted);
  assert.equal(counted.length, Number(stems));
  assert.ok(counted.every(({ dbh }) => dbh >= 0.2));

  await press(page, "Stand report…");
  await page.getByLabel("Remarks").fill(`<b>${markup}`);
  await page.keyboard.press("Tab");
  await page.locator("#sheet p", { hasText: "<b>" }).waitFor();
  assert.match(await reportText(page), /<b><img.*Stand table.*from 20\.0 cm.*Diameter classes.*Drift/s);
  assert.equal(await page.locator("#sheet :is(img, b)").count(), 0);
  assert.equal(await figure(page, "Stems in it", "#sheet"), stems);
  assert.equal(await page.locator(".stand-map > svg circle").count(), rowsOf(table).length);
  await assertAccessible(page);
  assert.equal(pagesOf(await page.pdf({ format: "A4" })), 1);
  await press(page, "Close the report");

  const saved = await exported(page, "result.stemslam");
  await page.getByText("This result is kept").waitFor();
  await page.reload();
  await page.locator("#summary .verdict").waitFor();
  assert.equal(await page.textContent("#title"), `${markup}.csv`);
  assert.deepEqual(await exported(page, "trees.csv"), table);

  await page.click("#forget");
  await page.locator("#welcome").waitFor();
  await page.reload({ waitUntil: "networkidle" });
  assert.ok((await page.isVisible("#welcome")) && (await page.isHidden("#progress")));
  await upload(page, memoryFile("renamed.bin", saved));
  assert.equal(await figure(page, "Stems in it"), stems);
});

pageTest("the thinning sample shows what is gone, and checks a limit", { colorScheme: "dark" }, async (page) => {
  await press(page, "a thinning");
  await ended(page);
  assert.match(await page.textContent("#key-trees"), /Kept.*Gone.*New.*Unsure/);
  assert.match(await page.textContent("#summary-thinning"), /Stems\/ha.*Intensity, of basal area/s);
  await page.getByText("Limits to check").click();
  await page.getByLabel("Greatest intensity").fill("1");
  await page.keyboard.press("Enter");
  await page.locator("#thinning-figures .warnings").waitFor();
  await assertAccessible(page);

  const gone = `${await exported(page, "changes.csv")}`.split("\n").filter((row) => row.includes(",gone,")).length;
  assert.ok(gone > 20);
  assert.equal(await figure(page, "Gone"), `${gone}`);
  await press(page, "Trees");
  await page.getByLabel("Which trees").selectOption("gone");
  assert.match(await page.textContent("#tree-count"), new RegExp(`^${gone} of`));
  await press(page, "Export");
  await press(page, "Stand report…");
  await assertAccessible(page);
  assert.ok(pagesOf(await page.pdf({ format: "A4" })) <= 2);
});

pageTest("a second run is located in the open map, added to it and compared with it", {}, async (page) => {
  const later = memoryFile("later.csv", tableOf(SHORT_FRAMES.slice(100)));
  const withLater = async (task) => {
    await press(page, "Open");
    await press(page, task);
    await page.setInputFiles("#visit-files", later);
    await press(page, "Start");
    await page.locator("#title", { hasText: "later.csv" }).waitFor();
    await ended(page);
  };
  const first = memoryFile("first.csv", tableOf(SHORT_FRAMES.slice(0, 120)));
  await upload(page, first);
  const path = rowsOf(await exported(page, "trajectory.tum"));
  // Frame 0 of the later run is frame 100 of the first.
  const assertStartsOnPath = (file) => {
    const [[stamp, x, y]] = rowsOf(file);
    assert.ok(Math.hypot(x - path[100 + stamp][1], y - path[100 + stamp][2]) < 0.2);
  };

  await withLater("Locate in a stored map…");
  assert.match(await page.textContent("#located"), /Located\s+(9\d|100) of 100 frames/);
  assertStartsOnPath(await downloaded(page, page.locator("#located-save"), "trajectory.tum"));
  await assertAccessible(page);
  await press(page, "Back to the map");

  await withLater("Add a run…");
  assert.match(await page.textContent("#summary"), /All 220 frames of 2 runs/);
  assertStartsOnPath(await exported(page, "trajectory-2.tum"));

  await upload(page, first);
  await withLater("Compare two visits…");
  const [kept, gone] = [await figure(page, "Kept"), await figure(page, "Gone")].map(Number);
  assert.ok(kept > 100 && gone < 0.02 * kept, `${kept} kept and ${gone} gone in a stand that did not change`);
});
