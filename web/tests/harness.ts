import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import axe from "axe-core";
import { inCheckout, launchChromium } from "../../scripts/browser/launch.ts";
import { rowsOf, simulated, tableOf, written } from "../../wasm/tests/inputs.ts";
import { serve } from "../server/serve.ts";

// The built site, under a sub-path of a plain file server.
const server = await serve(inCheckout("build"), 0);
const browser = await launchChromium();
after(async () => {
  await browser.close();
  server.close();
});

const drive = simulated(
  "short",
  "--seed 3 --frames 200 --length 26 --density 600 --view 270 --range 60 --detection 0.6 --decimals 2",
);
const detections = recordsOf(readFileSync(`${drive}/frames.csv`));
/** Each a list of [x, y, z]. */
export const SHORT_FRAMES = Array.from({ length: 200 }, (_, number) =>
  detections.filter(({ frame }) => frame === number).map(({ x, y, z }) => [x, y, z]),
);
export const SHORT_RUN = written("short.csv", tableOf(SHORT_FRAMES));

/**
 * A test on a fresh page, which fails on any console error or request to another host.
 * With `refusals` it provokes the content security policy, whose complaints are then expected.
 */
export function pageTest(name, { before, host = server, refusals = false, ...options }, body) {
  test(name, async (running) => {
    const context = await browser.newContext({
      viewport: { width: 1100, height: 680 },
      reducedMotion: "reduce",
      serviceWorkers: "block",
      ...options,
    });
    context.setDefaultTimeout(90_000);
    // The test runner wraps named functions in this, also those that it sends to the page.
    await context.addInitScript("globalThis.__name = (named) => named");
    const faults = [];
    const page = await context.newPage();
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on("pageerror", (error) => faults.push(error.stack));
    context.on("request", (request) => !request.url().includes(host.url) && faults.push(request.url()));
    try {
      await before?.(page);
      await page.goto(`${host.url}site/`);
      await body(page, running);
      assert.deepEqual(
        faults.filter((fault) => !(refusals && /Content Security Policy/.test(fault))),
        [],
      );
    } finally {
      await context.close();
    }
  });
}

export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

/** Waits for the run that is under way to end, well or badly. */
export const ended = (page) => page.locator("#progress").waitFor({ state: "hidden" });

export async function upload(page, files, picker = "#files") {
  await page.setInputFiles(picker, files);
  await ended(page);
}

export const memoryFile = (name, content) => ({ name, mimeType: "text/plain", buffer: Buffer.from(content) });

export const numberIn = async (page, selector) =>
  Number.parseFloat((await page.textContent(selector)).replaceAll(",", ""));

export const figure = (page, label, within = "#panel") =>
  page
    .locator(`${within} dl div`)
    .filter({ has: page.getByText(label, { exact: true }) })
    .locator("dd")
    .first()
    .textContent();

/** Once the open stand report has its content. */
export const reportText = (page) => page.locator("#sheet .report").textContent();

export const drawn = (page) => page.locator("#map[aria-busy=false]").waitFor();

/** A picture of the middle of the stage, where no panel lies. */
export async function mapPicture(page) {
  await drawn(page);
  const { x, y, width, height } = await page.locator("#stage").boundingBox();
  return page.screenshot({ clip: { x: x + width / 2 - 150, y: y + height / 2 - 120, width: 300, height: 240 } });
}

/** The width of the stage on the ground. */
export const metresAcross = (page) =>
  page.$eval("#scale-bar", (bar) => {
    const metres = Number.parseFloat(bar.textContent) * { cm: 0.01, m: 1, km: 1000 }[bar.textContent.split(" ")[1]];
    return (metres * document.getElementById("stage").clientWidth) / bar.clientWidth;
  });

export async function downloaded(page, button, name) {
  const [download] = await Promise.all([page.waitForEvent("download"), button.click()]);
  assert.equal(download.suggestedFilename(), name);
  return readFileSync(await download.path());
}

export async function exported(page, name) {
  if (await page.isHidden("#export")) await press(page, "Export");
  return downloaded(page, page.locator(".offer", { hasText: name }), name);
}

/** The rows of a table of numbers, by the names of its columns. */
export function recordsOf(file) {
  const names = `${file}`.match(/^[a-z].*/m)[0].split(",");
  return rowsOf(file).map((row) => Object.fromEntries(names.map((name, column) => [name, row[column]])));
}

export async function assertAccessible(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate("axe.run({ preload: false })");
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  assert.deepEqual(
    serious.map(({ id, nodes }) => `${id}: ${nodes.map(({ target }) => target).join(", ")}`),
    [],
  );
}

/** Before the page loads: counts the calls of WebGL's methods in `calls`, and the bytes that they were given in `bytes`. */
export const watchWebGl = (page) =>
  page.addInitScript(() => {
    Object.assign(globalThis, { calls: {}, bytes: {} });
    const names = "bufferData bufferSubData texSubImage2D clear createBuffer deleteBuffer createTexture deleteTexture";
    for (const name of names.split(" ")) {
      const real = WebGL2RenderingContext.prototype[name];
      calls[name] = bytes[name] = 0;
      WebGL2RenderingContext.prototype[name] = function (...values) {
        calls[name]++;
        bytes[name] += values.find(ArrayBuffer.isView)?.byteLength ?? 0;
        return real.apply(this, values);
      };
    }
  });
