// Runs the sample on a page that is being served, and fails unless it gives a map.
//   npx tsx scripts/browser/run-sample.ts URL
import { launchChromium } from "./launch.ts";

const browser = await launchChromium();
try {
  const page = await browser.newPage({ reducedMotion: "reduce", viewport: { width: 900, height: 600 } });
  await page.goto(process.argv[2]);
  await page.getByRole("button", { name: "Run the sample" }).click();
  await page.locator("#summary").getByText("Tracked throughout").waitFor({ timeout: 120_000 });
  console.log(`The page says: ${await page.textContent("#moment-story")}`);
} finally {
  await browser.close();
}
