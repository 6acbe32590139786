import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import axe from "axe-core";
import { inCheckout, launchChromium } from "../../scripts/browser/launch.ts";
import { sampleFrames, tableOf, written } from "../../wasm/tests/inputs.ts";
import { serve } from "../server/serve.ts";

// The built site, under a sub-path of a plain file server.
const server = await serve(inCheckout("build"), 0);
const browser = await launchChromium();
after(async () => {
  await browser.close();
  server.close();
});

export const SHORT_FRAMES = sampleFrames(200);
export const SHORT_RUN = written("short.csv", tableOf(SHORT_FRAMES));

/** A test on a fresh page, which fails on any console error or request to another host. */
export function pageTest(name, { before, ...options }, body) {
  test(name, async () => {
    const context = await browser.newContext({
      viewport: { width: 1100, height: 680 },
      reducedMotion: "reduce",
      ...options,
    });
    context.setDefaultTimeout(90_000);
    // The test runner wraps named functions in this, also those that it sends to the page.
    await context.addInitScript("globalThis.__name = (named) => named");
    const faults = [];
    const page = await context.newPage();
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on("pageerror", (error) => faults.push(error.stack));
    context.on("request", (request) => !request.url().includes(server.url) && faults.push(request.url()));
    try {
      await before?.(page);
      await page.goto(`${server.url}site/`);
      await body(page);
      assert.deepEqual(faults, []);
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
    .textContent();

export const drawn = (page) => page.locator("#map[aria-busy=false]").waitFor();

/** A picture of the middle of the stage, where no panel lies. */
export async function mapPicture(page) {
  await drawn(page);
  const { x, y, width, height } = await page.locator("#stage").boundingBox();
  return page.screenshot({ clip: { x: x + width / 2 - 150, y: y + height / 2 - 120, width: 300, height: 240 } });
}

export async function exported(page, name) {
  await press(page, "Export");
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.locator(".offer", { hasText: name }).click(),
  ]);
  assert.equal(download.suggestedFilename(), name);
  return readFileSync(await download.path());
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
