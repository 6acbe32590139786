import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { moved, rowsOf, simulated, tableOf } from "../../wasm/tests/inputs.ts";
import {
  assertAccessible,
  drawn,
  ended,
  exported,
  figure,
  memoryFile,
  metresAcross,
  numberIn,
  pageTest,
  press,
  recordsOf,
  reportText,
  SHORT_FRAMES,
  upload,
} from "./harness.ts";

const MATCHED = /^Matched.* 0\.[01]\d m from where the map has them/;
const settled = (page) => page.locator("#pair-plots[aria-busy=false]").waitFor();

/** Opens Two frames, and checks that Go-ICP finds the match that the map has. */
async function openOnMatch(page) {
  await press(page, "Two frames");
  await settled(page);
  assert.match(await page.textContent("#pair-go-icp-text"), MATCHED);
}

/** Keeps in `widest` the most metres that the stage has shown. */
const watchScale = (page) =>
  page.$eval("#scale-bar", (bar) => {
    globalThis.widest = 0;
    new MutationObserver(() => {
      const metres = Number.parseFloat(bar.textContent) * (bar.textContent.endsWith("km") ? 1000 : 1);
      const across = (metres * document.getElementById("stage").clientWidth) / bar.clientWidth;
      if (across > widest) widest = across;
    }).observe(bar, { childList: true });
  });

async function assertRulerFollows(page) {
  const trees = recordsOf(await exported(page, "trees.csv"));
  await press(page, "Ruler");
  await page.fill("#position", "0");
  await drawn(page);
  await page.press("#map", "Enter");
  await press(page, "Skip to the end");
  await page.press("#map", "ArrowLeft");
  await drawn(page);
  await page.press("#map", "Enter");
  const [from, to] = (await page.textContent("#ruler")).match(/(?<=tree )\d+/g).map((id) => trees[id]);
  const length = Math.hypot(from.x - to.x, from.y - to.y);
  assert.ok(length > 1 && Math.abs((await numberIn(page, "#ruler")) - length) < 0.011);
  await page.fill("#position", "0");
  assert.ok(Math.abs((await numberIn(page, "#ruler")) - length) > 0.011);
}

async function assertCorrectionsReproduced(page) {
  // Within the page, so that the map is drawn only once or twice.
  const opened = await page.$eval("#position", async (slider) => {
    const byId = (id) => document.getElementById(id);
    const seen = [];
    for (let step = 0; step < slider.max; step++) {
      slider.value = `${step}`;
      slider.dispatchEvent(new Event("input"));
      const story = byId("moment-story").textContent;
      if (!story.includes("by Go-ICP")) continue;
      byId("open-pair").click();
      while (byId("pair-plots").ariaBusy === "true") await new Promise((done) => setTimeout(done, 10));
      const frames = `Frame ${byId("pair-pushed").value} onto ${byId("pair-fixed").value} `;
      seen.push({ story, frames, caption: byId("pair-go-icp-text").textContent });
      byId("pair").close();
      await new Promise((done) => byId("pair").addEventListener("close", done, { once: true }));
    }
    return seen;
  });
  for (const { story, frames, caption } of opened) {
    assert.ok(story.startsWith(frames), `${frames}is not ${story}`);
    assert.match(caption, MATCHED);
  }
  const anew = opened.filter(({ caption }) => !caption.includes("in the run"));
  assert.ok(anew.length > opened.length / 2, `${anew.length} of ${opened.length} are found anew`);
}

pageTest(
  "the sample fills the view, its ruler follows the trees, and its pairs match, after a reload too",
  { reducedMotion: "no-preference" },
  async (page) => {
    await watchScale(page);
    // Drawing them in software would take most of the test's time.
    await page.$eval("[name=layer][value=detections]", (box) => box.click());
    await press(page, "Run the sample");
    await ended(page);
    await page.emulateMedia({ reducedMotion: "reduce" });
    await press(page, "Skip to the end");
    await press(page, "Show the whole map");
    await drawn(page);
    const [widest, whole] = [await page.evaluate("widest"), await metresAcross(page)];
    assert.ok(widest < 1.5 * whole, `${widest} m were in view, and the whole map takes ${whole} m`);

    await assertRulerFollows(page);
    await assertCorrectionsReproduced(page);

    await page.getByText("This result is kept").waitFor({ state: "attached" });
    await page.reload();
    await page.locator("#summary .verdict").waitFor();
    await openOnMatch(page);
    assert.match(await page.textContent("#pair-icp-text"), /^No match/);

    // The first and the last frame share no stem, so the general search would spend its whole budget.
    await page.fill("#pair-fixed", "0");
    await page.fill("#pair-pushed", "3599");
    await settled(page);
    await page.$eval("#pair-go-icp-text", (caption) => {
      const observer = new MutationObserver(() => {
        caption.querySelector("button")?.click();
        observer.disconnect();
      });
      observer.observe(caption, { childList: true });
    });
    await page.selectOption("#pair-search", "general");
    await settled(page);
    assert.equal(await page.textContent("#pair-go-icp-text"), "Stopped");
    assert.match(await page.textContent("#pair-pattern-text"), /^No match/);

    await page.fill("#pair-x", "1");
    await page.locator("#pair-go-icp-text button").waitFor();
    await press(page, "Close the two frames");
    assert.ok(rowsOf(await exported(page, "trees.csv")).length > 500);
    await openOnMatch(page);
  },
);

/** The cards on the stage that lie over the toolbar. */
const overToolbar = (page) =>
  page.$$eval("#stage > .card", (cards) => {
    const tools = document.getElementById("tools").getBoundingClientRect();
    const covers = ({ left, right, top, bottom }) =>
      left < tools.right && right > tools.left && top < tools.bottom && bottom > tools.top;
    return cards.filter((card) => covers(card.getBoundingClientRect())).map(({ id }) => id);
  });

async function reported(page) {
  if (await page.isHidden("#export")) await press(page, "Export");
  await press(page, "Stand report…");
  const report = {
    text: await reportText(page),
    drawn: await page.locator(".stand-map > svg circle").count(),
    filled: await page.locator(".stand-map > svg circle.counted").count(),
    counted: Number(await figure(page, "Stems in it", "#sheet")),
  };
  await press(page, "Close the report");
  return report;
}

pageTest(
  "a map in pieces says so on a phone, keeps its toolbar clear, and reports what it draws",
  { viewport: { width: 390, height: 844 } },
  async (page) => {
    const other = rowsOf(readFileSync(`${simulated("other", "--frames 80 --length 15 --seed 77")}/frames.csv`));
    const appended = other.map(([frame, x, y, z]) => `${frame + SHORT_FRAMES.length},${x},${y},${z}\n`);
    await upload(page, memoryFile("two.csv", tableOf(SHORT_FRAMES) + appended.join("")));
    assert.match(await page.textContent("#verdict-line:visible"), /^Partly doubtful/);
    await assertAccessible(page);

    for (const size of ["320x640", "390x844", "667x375", "834x768", "844x390", "1024x768", "1100x680"]) {
      const [width, height] = size.split("x").map(Number);
      await page.setViewportSize({ width, height });
      assert.ok(await page.isVisible("#close-up"));
      assert.deepEqual(await overToolbar(page), [], size);
    }

    const all = await reported(page);
    assert.match(all.text, /Piece 0Piece 1.*All 2 pieces are drawn and counted/s);
    assert.equal(all.filled, all.counted);
    const trees = recordsOf(await exported(page, "trees.csv"));
    assert.equal(all.drawn, trees.length);

    const second = trees.filter(({ piece }) => piece === 1);
    const surveyed = second.map(({ x, y }) => moved([x, y], 0.5, [500_000, 7_000_000]).join(","));
    await press(page, "Place");
    await page.getByLabel("Stem map", { exact: true }).check();
    await page.setInputFiles("#reference", memoryFile("survey.csv", `x,y\n${surveyed.join("\n")}\n`));
    await page.locator("#place-result dl").first().waitFor();
    await page.locator("#stand-table dd", { hasText: new RegExp(`^${all.counted}$`) }).waitFor({ state: "detached" });
    const placed = await reported(page);
    assert.match(placed.text, /Only the placed piece, number 1, is drawn and counted/);
    assert.deepEqual([placed.drawn, placed.filled], [second.length, placed.counted]);

    await page.setViewportSize({ width: 390, height: 844 });
    await upload(page, `${simulated("noise", "--frames 30 --length 5 --pure-noise")}/frames.csv`);
    await press(page, "Open it anyway");
    await ended(page);
    await press(page, "Summary");
    await press(page, "No map to trust See why");
    assert.ok(await page.isVisible("#summary .verdict.failed"));
  },
);

pageTest("two stem maps have no path, and so no drift", {}, async (page) => {
  const stems = SHORT_FRAMES[0].map(([x, y]) => [x, y]);
  const fileOf = (name, rows) => memoryFile(name, `x,y\n${rows.join("\n")}\n`);
  await upload(page, memoryFile("run.csv", tableOf(SHORT_FRAMES.slice(0, 20))));
  assert.match(await page.textContent("#summary"), /Drift/);
  await press(page, "Open");
  await press(page, "Compare two visits…");
  const later = stems.slice(10).map((stem) => moved(stem, 0.4, [30, -20]));
  for (const [slot, file] of [fileOf("before.csv", stems), fileOf("after.csv", later)].entries()) {
    const [chooser] = await Promise.all([
      page.waitForEvent("filechooser"),
      page.locator("#visit-slots").getByRole("button", { name: /files/i }).nth(slot).click(),
    ]);
    await chooser.setFiles(file);
  }
  await press(page, "Start");
  await page.locator("#title", { hasText: "after.csv" }).waitFor();
  await ended(page);
  assert.equal(await figure(page, "Kept"), `${later.length}`);
  assert.doesNotMatch(await page.textContent("#summary"), /Drift|frames/);
  assert.ok(await page.isHidden("#key-path"));
  await press(page, "Export");
  await press(page, "Stand report…");
  assert.match(await reportText(page), /Made from2 stem maps/);
  assert.doesNotMatch(await reportText(page), /Drift|Path|frames/);
});
