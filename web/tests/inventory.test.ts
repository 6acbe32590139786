import assert from "node:assert/strict";
import {
  assertAccessible,
  drawn,
  ended,
  exported,
  figure,
  memoryFile,
  pageTest,
  press,
  reportText,
  upload,
} from "./harness.ts";

let seed = 1;
const random = () => {
  seed = (seed * 16807) % 2147483647;
  return seed / 2147483647;
};
const STEMS = Array.from({ length: 225 }, (_, at) =>
  [3.3 * (at % 15) + 2 * random(), 3.3 * Math.floor(at / 15) + 2 * random(), 0.15 + 0.2 * random()].map((value) =>
    Number(value.toFixed(3)),
  ),
);
const tableFile = (name, head, rows) => memoryFile(name, `${head}\n${rows.join("\n")}\n`);
const STAND = tableFile("stand.csv", "x,y,dbh", STEMS);
const within = (x, y, radius) => STEMS.filter((stem) => Math.hypot(stem[0] - x, stem[1] - y) <= radius);

async function reload(page) {
  await page.locator("#kept", { hasText: "This result is kept" }).waitFor({ state: "attached" });
  await page.reload();
  await page.locator("#summary .verdict").waitFor();
  await ended(page);
}

async function clickMap(page, right, down) {
  await drawn(page);
  const { width, height } = page.viewportSize();
  await page.mouse.click(0.4 * width + right, 0.5 * height + down);
}

pageTest("a boundary is typed, refused, drawn and removed", {}, async (page) => {
  await upload(page, STAND);
  await press(page, "Plot");
  await page.fill("#boundary-text", "24, 24, 11.28");
  await press(page, "Set");
  await page.getByText(`400 m², with ${within(24, 24, 11.28).length} counted stems.`).waitFor();
  await assertAccessible(page);
  await page.fill("#boundary-text", "POLYGON((0 0,20 20,20 0,0 20,0 0))");
  await press(page, "Set");
  await page.locator("#problem-text", { hasText: "crosses itself" }).waitFor();
  await reload(page);
  assert.equal(await figure(page, "Area within the boundary"), "0.040 ha");

  await press(page, "Plot");
  await press(page, "Remove the boundary");
  await page.getByText("With none, the stand table").waitFor();
  await press(page, "Draw it");
  for (const corner of [
    [-80, -80],
    [80, -80],
    [0, 80],
  ])
    await clickMap(page, ...corner);
  await press(page, "Use this outline");
  await page.locator("#boundary-state", { hasText: "m², with" }).waitFor();
  assert.match(await page.textContent("#key-area"), /Boundary/);
});

pageTest("a tree is corrected, added and removed, with undo and a reload", {}, async (page) => {
  await upload(page, STAND);
  const unedited = await exported(page, "trees.csv");
  await press(page, "Plot");
  await page.press("#map", "Enter");
  const id = Number((await page.textContent("#edit-tree")).match(/\d+/));
  await page.getByLabel("DBH, cm", { exact: true }).fill("52");
  await page.getByLabel("Species").fill("<i>oak");
  await press(page, "Apply");
  await page.getByRole("button", { name: "Undo the edit" }).waitFor();
  await assertAccessible(page);
  await press(page, "Add a tree");
  await clickMap(page, 31, 17);
  await page.locator("#edit-tree", { hasText: "Tree 225" }).waitFor();
  await press(page, "Remove the tree");
  await press(page, "Undo the last of 3 edits");
  await page.getByRole("button", { name: "Undo the last of 2 edits" }).waitFor();

  await reload(page);
  const rows = `${await exported(page, "trees.csv")}`.split("\n");
  assert.match(rows[id + 1], /,0\.520?0?,.*(<i>oak.*edited|edited.*<i>oak)/);
  assert.match(rows[226], /^225,.*added/);
  await press(page, "Plot");
  await press(page, "Undo the last of 2 edits");
  await press(page, "Undo the edit");
  await page.locator("#edit-undo").waitFor({ state: "hidden" });
  assert.deepEqual(await exported(page, "trees.csv"), unedited);
});

pageTest("a field list is matched, and reaches the stand table and the report", {}, async (page) => {
  await upload(page, STAND);
  await press(page, "Plot");
  const crew = within(24, 24, 14).map(([x, y, dbh], at) => [`T${at}`, 100 - y, x, (100 * dbh - 1).toFixed(1), "pine"]);
  await page.setInputFiles("#field-files", tableFile("crew.csv", "tree,x,y,dbh_cm,species", crew));
  assert.equal(await figure(page, "Field trees that we list"), `100 % of ${crew.length}`);
  assert.equal(await figure(page, "DBH bias"), "1.0 cm");
  assert.match(await page.textContent("#stand-table"), /Species.*pine/);
  await press(page, "Export");
  await press(page, "Stand report…");
  await page.locator("#sheet h3", { hasText: "Field check" }).waitFor();
  assert.equal(await page.locator("#sheet .scatter circle").count(), crew.length);
  await assertAccessible(page);
});

pageTest("three plots give the stand's means, and an edit in one changes them", {}, async (page) => {
  const circles = [
    [12, 12, 8],
    [34, 14, 8],
    [24, 35, 8],
  ];
  const rows = [...circles.map((circle, at) => [`P${at}`, "stand.csv", ...circle]), "Lost,missing.las,0,0,8"];
  await page.setInputFiles("#files", [tableFile("plots.csv", "plot,file,x,y,radius", rows), STAND]);
  const stems = circles.reduce((sum, circle) => sum + within(...circle).length, 0);
  const showsMeanOf = (count) =>
    page
      .locator("#plot-figures td")
      .getByText((count / 3 / (0.0064 * Math.PI)).toFixed(0), { exact: true })
      .waitFor();
  await showsMeanOf(stems);
  assert.match(await page.textContent("#plot-figures .warnings"), /Lost is left out.*missing\.las/);
  await assertAccessible(page);

  await press(page, "Next");
  await page.locator("#title", { hasText: "Plot P1" }).waitFor();
  await ended(page);
  assert.equal(await figure(page, "Stems in it"), `${within(...circles[1]).length}`);
  await page.setInputFiles(
    "#edit-files",
    tableFile("edits.csv", "action,x,y", [["remove", ...within(...circles[1])[0].slice(0, 2)]]),
  );
  await showsMeanOf(stems - 1);
  await reload(page);
  await showsMeanOf(stems - 1);
  assert.equal(`${await exported(page, "trees.csv")}`.match(/removed/g).length, 1);
  await press(page, "Stand report…");
  assert.match(await reportText(page), /Inventory of 4 plots.*Plot P0.*Plot P1.*Plot P2/s);
});
