import assert from "node:assert/strict";
import { readFileSync, rmSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { inScratch, native, rowsOf, simulated, tableOf } from "../../wasm/tests/inputs.ts";
import {
  assertAccessible,
  ended,
  exported,
  figure,
  mapPicture,
  memoryFile,
  metresAcross,
  pageTest,
  press,
  SHORT_FRAMES,
  SHORT_RUN,
  upload,
} from "./harness.ts";

const summary = (page) => page.textContent("#summary");

pageTest("bad input names its cause and leaves the last map in place", {}, async (page) => {
  await upload(page, memoryFile("empty.csv", ""));
  assert.match(await page.getByRole("alert").textContent(), /empty\.csv.*empty/);
  await assertAccessible(page);
  await upload(page, SHORT_RUN);
  assert.ok(await page.isHidden("#problem"));
  const trees = await exported(page, "trees.csv");

  const markup = "<img src=x onerror=alert(1)>.csv";
  const cases = [
    [
      memoryFile(
        "noise.csv",
        Uint8Array.from({ length: 999 }, (_, at) => (at * at) % 251),
      ),
      /noise\.csv/,
    ],
    [memoryFile("one.csv", tableOf(SHORT_FRAMES.slice(0, 1))), /(one|1|single) frame/],
    [memoryFile(markup, "frame,x,y\n0,1,2\n0,<b>,2\n1,1,2\n"), /<img src=x onerror=alert\(1\)>\.csv.*3.*<b>/],
  ];
  for (const [file, cause] of cases) {
    await upload(page, file);
    assert.match(await page.textContent("#problem-text"), cause);
    assert.equal(await page.locator("#problem :is(img, b)").count(), 0);
    assert.equal(await page.textContent("#title"), "short.csv");
  }
  assert.deepEqual(await exported(page, "trees.csv"), trees);
  await upload(page, memoryFile(markup, readFileSync(SHORT_RUN)));
  assert.equal(await page.textContent("#title"), markup);
});

pageTest("a drop, a .gz and a .zip give the plain file's trees, and .stems gives a map", {}, async (page) => {
  await upload(page, SHORT_RUN);
  const trees = await exported(page, "trees.csv");
  const sameAs = async (title) => {
    await page.locator("#title", { hasText: title }).waitFor();
    await ended(page);
    assert.deepEqual(await exported(page, "trees.csv"), trees);
  };
  const dataTransfer = await page.evaluateHandle(
    (text) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], "dropped.csv"));
      return transfer;
    },
    readFileSync(SHORT_RUN, "utf8"),
  );
  await page.dispatchEvent("#map", "drop", { dataTransfer });
  await sameAs("dropped.csv");
  await upload(page, memoryFile("run.csv.gz", gzipSync(readFileSync(SHORT_RUN))));
  await sameAs("run.csv.gz");
  const files = SHORT_FRAMES.map((stems, at) => [`run/${at}.csv`, Buffer.from(`x,y,z\n${stems.join("\n")}\n`)]);
  await upload(page, memoryFile("run.zip", zipSync(Object.fromEntries(files.toReversed()))));
  await sameAs("run.zip");

  native("pack", SHORT_RUN, "--out", inScratch("run.stems"));
  await upload(page, inScratch("run.stems"));
  assert.equal(await page.textContent("#title"), "run.stems");
  assert.match(await summary(page), /Tracked throughout/);
});

pageTest("a setting settles an ambiguous table, and the paper's variants reach the report", {}, async (page) => {
  await upload(page, memoryFile("odd.csv", tableOf(SHORT_FRAMES).replace("frame,x,y,z", "a,b,c,d")));
  assert.match(await page.textContent("#problem-text"), /the setting “Columns”/);
  await press(page, "Open the settings");
  await page.locator("#setting-columns:focus").fill("frame,x,y,z");
  await page.getByText("Advanced").click();
  await page.getByLabel("Method").selectOption("paper");
  await page.getByLabel("Correction order").selectOption("small-gaps");
  await page.getByLabel("Corrective pairs").fill("12");
  await assertAccessible(page);
  const offered = await page.$$eval("#settings-method [name], #settings-map [name]", (all) =>
    all.map(({ name }) => name),
  );
  await press(page, "Run again");
  await ended(page);
  const { settings } = JSON.parse(await exported(page, "report.json"));
  assert.deepEqual([settings.method, settings.order, settings.pairs], ["paper", "small-gaps", 12]);
  assert.deepEqual(offered, Object.keys(settings));

  // The columns were for that file alone. Kept, they would read this one's x as the frame.
  const rows = SHORT_FRAMES.flatMap((stems, frame) => stems.map((stem) => `${stem},${frame}\n`));
  await upload(page, memoryFile("next.csv", `x,y,z,frame\n${rows.join("")}`));
  assert.equal(await page.textContent("#title"), "next.csv");
});

pageTest("raw sweeps become a tree map, and the page says that it found the stems", {}, async (page) => {
  const drive = simulated("sweeps", "--frames 20 --length 8 --gait steady --view 360 --beams 16");
  await upload(page, `${drive}/sweeps`, "#folder");
  assert.match(await summary(page), /Tracked throughout.*sweeps/s);
  assert.ok(Number(await figure(page, "Trees")) > 30);
  const path = rowsOf(await exported(page, "trajectory.tum"));
  const truth = rowsOf(readFileSync(`${drive}/truth.tum`));
  const travelled = (poses) => Math.hypot(...[1, 2, 3].map((axis) => poses.at(-1)[axis] - poses[0][axis]));
  assert.ok(Math.abs(travelled(path) - travelled(truth)) < 0.1);
});

pageTest("an odometry file beside the frames carries a blocked view", {}, async (page) => {
  const drive = simulated("wheels", "--frames 200 --length 40 --sparse-frames 0.2 --wheel-odometry");
  for (const truth of ["truth.tum", "truth_ids.txt", "truth_trees.csv"]) rmSync(`${drive}/${truth}`);
  await upload(page, drive, "#folder");
  assert.ok(JSON.parse(await exported(page, "report.json")).frames.carried.length > 0);
  await upload(page, SHORT_RUN);
  assert.deepEqual(JSON.parse(await exported(page, "report.json")).frames.carried, []);
});

pageTest("unrelated runs are shown as pieces, and noise as no map", {}, async (page) => {
  const other = rowsOf(readFileSync(`${simulated("other", "--frames 80 --length 15 --seed 77")}/frames.csv`));
  const appended = other.map(([frame, x, y, z]) => `${frame + SHORT_FRAMES.length},${x},${y},${z}\n`);
  await upload(page, memoryFile("two.csv", tableOf(SHORT_FRAMES) + appended.join("")));
  assert.match(await summary(page), /Partly doubtful.*2 pieces.*opens on piece 0/s);
  assert.ok(await page.isVisible("#key-doubt"));
  await mapPicture(page);
  const largest = await metresAcross(page);
  await press(page, "Show the whole map");
  const whole = await mapPicture(page);
  assert.ok((await metresAcross(page)) > 1.1 * largest);
  await page.locator(".doubts button").first().click();
  assert.notDeepEqual(await mapPicture(page), whole);
  await assertAccessible(page);

  await upload(page, `${simulated("noise", "--frames 30 --length 5 --pure-noise")}/frames.csv`);
  assert.match(await page.textContent("#problem-text"), /No map to trust/);
  assert.equal(await page.textContent("#title"), "two.csv");
  await press(page, "Open it anyway");
  await ended(page);
  assert.match(await summary(page), /No map to trust/);
});

pageTest("large coordinates keep their millimetres on screen and in the export", {}, async (page) => {
  const stems = SHORT_FRAMES[0].map(([x, y, z]) => [(650000.123 + x).toFixed(3), (7020000.456 + y).toFixed(3), z]);
  await upload(page, memoryFile("far.csv", tableOf(Array(30).fill(stems))));
  const trees = rowsOf(await exported(page, "trees.csv"));
  assert.ok(trees.length > 50);
  assert.ok(trees.every(([, , , , , rmse]) => rmse < 0.001));
  assert.match(await page.textContent("#smear"), /0\.00 → 0\.00 m/);
  const [, x, y] = trees[(await page.textContent("#close-up-title")).replace("Tree ", "")];
  const shown = [await figure(page, "x", "#close-up"), await figure(page, "y", "#close-up")].map(Number.parseFloat);
  assert.ok(Math.hypot(shown[0] - x, shown[1] - y) < 0.001);
  assert.match(await page.textContent("#scale-bar"), /^[12]0 m$/);
});
