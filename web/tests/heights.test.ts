import assert from "node:assert/strict";
import {
  assertAccessible,
  exported,
  figure,
  mapPicture,
  memoryFile,
  pageTest,
  press,
  recordsOf,
  upload,
} from "./harness.ts";

/** Nine conifers of 12 to 20 m on 15 m by 15 m, as a PLY file. The last stands at the edge. */
function plot() {
  let seed = 1;
  const random = () => {
    seed = (seed * 16807) % 2147483647;
    return seed / 2147483647;
  };
  const points = Array.from({ length: 15_000 }, () => [100 + 15 * random(), 15 * random(), 0.01 * random()]);
  for (let tree = 0; tree < 9; tree++) {
    const [x, y, height] = [tree < 8 ? 103.5 + 4 * (tree % 3) : 114.5, 3.5 + 4 * Math.floor(tree / 3), 12 + tree];
    for (let point = 0; point < 4500; point++) {
      const [share, bearing] = [random(), 2 * Math.PI * random()];
      const inCrown = share > 0.5 && point % 2;
      const radius = inCrown ? 2.5 * (1 - share) * Math.sqrt(random()) : 0.01 * height * (1 - share) ** 0.7;
      points.push([x + radius * Math.cos(bearing), y + radius * Math.sin(bearing), share * height]);
    }
  }
  const axes = ["x", "y", "z"].map((axis) => `property float ${axis}`);
  const rows = points.map((point) => point.map((value) => value.toFixed(3)).join(" "));
  return ["ply", "format ascii 1.0", `element vertex ${points.length}`, ...axes, "end_header", ...rows, ""].join("\n");
}

/** The share of the canvas's height that has anything drawn on it. */
const drawnShare = (canvas) => {
  const { data, width, height } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const rows = new Set();
  for (let at = 3; at < data.length; at += 4) if (data[at] > 100) rows.add(Math.floor(at / 4 / width));
  return rows.size / height;
};

pageTest("a plot's trees have heights, volumes, flags and crowns", {}, async (page) => {
  await upload(page, memoryFile("plot.ply", plot()));
  const trees = recordsOf(await exported(page, "trees.csv"));
  const heights = trees.map(({ height }) => Math.round(height)).sort((a, b) => a - b);
  assert.deepEqual(heights, [12, 13, 14, 15, 16, 17, 18, 19, 20]);

  await press(page, "Summary");
  const volume = trees.reduce((sum, tree) => sum + tree.volume, 0) / 0.0225;
  assert.ok(Math.abs(Number.parseFloat(await figure(page, "Stem volume")) / volume - 1) < 0.05);
  assert.match(await figure(page, "Dominant height"), /^19\.\d m/);

  let picture = await mapPicture(page);
  for (const colour of ["height", "tree"]) {
    await page.dispatchEvent(`[name=colour][value=${colour}]`, "click");
    const coloured = await mapPicture(page);
    assert.ok(!coloured.equals(picture), colour);
    picture = coloured;
  }

  await press(page, "Trees");
  await page.selectOption("#filter-group", "At the edge");
  assert.equal(await page.textContent("#tree-count"), "1 of 9 trees");
  await page.click("#tree-rows button");
  assert.match(await figure(page, "Height", "#close-up"), /^(19\.9|20\.0) m/);
  assert.equal(await page.textContent("#close-up-flags"), "At the edge");
  const isDrawn = async () => (await page.locator("#close-up-side").evaluate(drawnShare)) > 0.8;
  for (let tries = 0; tries < 300 && !(await isDrawn()); tries++) await page.waitForTimeout(100);
  assert.ok(await isDrawn());
  await assertAccessible(page);
});
