// Makes docs/page.png and docs/report.png from the built page and its simulated samples. It needs ImageMagick.
//   npx tsx scripts/browser/pictures.ts
import { serve } from "../../web/server/serve.ts";
import { inCheckout, launchChromium } from "./launch.ts";
import { writeSmallPng } from "./small-png.ts";

const [site, browser] = await Promise.all([serve(inCheckout("build/site"), 0), launchChromium()]);

async function sampleOnPage(sample: string, height: number) {
  const page = await browser.newPage({
    viewport: { width: 1200, height },
    colorScheme: "dark",
    reducedMotion: "reduce",
  });
  page.setDefaultTimeout(240_000);
  await page.goto(site.url);
  await page.getByRole("button", { name: sample, exact: true }).click();
  await page.locator("#summary .verdict").waitFor();
  return page;
}

try {
  const forest = await sampleOnPage("raw sweeps", 700);
  await forest.dispatchEvent("#zoom-in", "click");
  await forest.locator("#map[aria-busy=false]").waitFor();
  writeSmallPng("docs/page.png", await forest.screenshot());

  const thinning = await sampleOnPage("a thinning", 1500);
  await thinning.dispatchEvent("#open-report", "click");
  await thinning.locator("#sheet .report").waitFor();
  writeSmallPng("docs/report.png", await thinning.locator("#sheet").screenshot());
} finally {
  await browser.close();
  site.close();
}
