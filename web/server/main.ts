#!/usr/bin/env node
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { serve } from "./serve.ts";

const USAGE = "usage: stemslam-page [--port N]\nServes the stemslam page to this computer.";
const USUAL_PORT = 8230;
const site = fileURLToPath(new URL("../site", import.meta.url));

try {
  const { port, help } = parseArgs({ options: { port: { type: "string" }, help: { type: "boolean" } } }).values;
  if (help) {
    console.log(USAGE);
  } else {
    const { url } = await (port ? serve(site, Number(port)) : serve(site, USUAL_PORT).catch(() => serve(site, 0)));
    console.log(`stemslam is at ${url} (Ctrl+C stops it)`);
  }
} catch (error) {
  console.error(`${(error as Error).message}\n${USAGE}`);
  process.exitCode = 2;
}
