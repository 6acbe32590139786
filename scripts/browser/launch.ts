import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { type Browser, chromium } from "playwright-core";

export const inCheckout = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** The program that an environment variable names, else the first of these on PATH. */
export function findProgram(variable: string, names: string[]): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return process.env[variable] || names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** The system's Chromium, headless, with WebGL drawn in software. */
export function launchChromium(): Promise<Browser> {
  const executablePath = findProgram("STEMSLAM_CHROMIUM", ["chromium", "chromium-browser", "google-chrome"]);
  if (!executablePath) throw new Error("Chromium is not on PATH. Install it, or set STEMSLAM_CHROMIUM to its program.");
  return chromium.launch({
    executablePath,
    args: ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-quic"],
  });
}
