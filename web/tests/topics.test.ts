import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import proj4 from "proj4";
import { inCheckout } from "../../scripts/browser/launch.ts";
import { near, rowsOf, simulated } from "../../wasm/tests/inputs.ts";
import { navSatFix, odometry, recorded } from "../../wasm/tests/mcap.ts";
import { assertAccessible, ended, exported, figure, memoryFile, pageTest, press, upload } from "./harness.ts";

pageTest("a recording with two lidars asks which to map", {}, async (page) => {
  await upload(page, inCheckout("native_tests/fixtures/two_lidars.bag"));
  assert.deepEqual(await page.locator("#problem .topics b").allTextContents(), ["/livox/lidar", "/points"]);
  await assertAccessible(page);
  await page.getByRole("button", { name: "/livox/lidar" }).click();
  // The fixture's few points make no map, but the reader must have got past the question.
  await page.locator("#problem-title", { hasText: "No map from two_lidars.bag" }).waitFor();
  assert.doesNotMatch(await page.textContent("#problem-text"), /Lidar topic/);
  assert.equal(await page.inputValue("#setting-topic"), "/livox/lidar");
});

pageTest("a ROS 2 database is read in the worker", {}, async (page) => {
  await upload(page, inCheckout("native_tests/fixtures/zstd_messages.db3"));
  // The fixture's few points make no map, which only a reader that got through them can say.
  assert.match(await page.textContent("#problem-text"), /no frame holds a stem/i);
});

pageTest("a recording's odometry and GNSS topics are chosen, and a typed antenna is used", {}, async (page) => {
  const drive = simulated("loop", "--frames 200 --length 80 --route loop --gait steady");
  const [start, east, north, mast] = [1000, 400_000, 6_780_000, 2];
  const [names, ...rows] = readFileSync(`${drive}/frames.csv`, "utf8").trim().split("\n");
  const timed = [`${names},time`, ...rows.map((row) => `${row},${start + Number.parseInt(row, 10)}`)].join("\n");
  const truth = rowsOf(readFileSync(`${drive}/truth.tum`));
  const utm = proj4("+proj=utm +zone=35 +datum=WGS84");
  const fixes = truth.map(([frame, x, y, z, qx, qy, qz, qw]) => {
    const up = [2 * (qx * qz + qy * qw), 2 * (qy * qz - qx * qw), 1 - 2 * (qx * qx + qy * qy)];
    const [longitude, latitude] = utm.inverse([east + x + mast * up[0], north + y + mast * up[1]]);
    return navSatFix(start + frame, latitude, longitude, z + mast * up[2]);
  });
  const poses = truth.map(([frame, ...pose]) => odometry(start + frame, pose));
  const bag = memoryFile(
    "machine.mcap",
    await recorded([
      { topic: "/rover", type: "sensor_msgs/NavSatFix", messages: fixes },
      { topic: "/base", type: "sensor_msgs/NavSatFix", messages: fixes.slice(0, 5) },
      { topic: "/wheels", type: "nav_msgs/Odometry", messages: poses },
      { topic: "/crane", type: "nav_msgs/Odometry", messages: poses.slice(0, 5) },
    ]),
  );

  await page.setInputFiles("#odometry", bag);
  await upload(page, memoryFile("frames.csv", timed));
  await page.getByRole("button", { name: "/wheels" }).click();
  await page.locator("#summary .verdict").waitFor();
  await ended(page);

  await press(page, "Place");
  await page.getByText("Clock and antenna").click();
  for (const [axis, metres] of Object.entries({ x: 0, y: 0, z: mast })) await page.fill(`#offset-${axis}`, `${metres}`);
  await page.setInputFiles("#reference", bag);
  await page.locator("#place-result").getByText("Choose a topic").waitFor();
  await assertAccessible(page);
  await page.getByRole("button", { name: "/rover" }).click();
  await page.getByText("Placed", { exact: true }).waitFor();
  assert.equal(await figure(page, "Antenna"), "0.00, 0.00, 2.00 m");
  const [, x, y, z] = rowsOf(await exported(page, "trajectory.tum"))[100];
  near([x - east, y - north], truth[100].slice(1, 3), 0.05);
  near([z], [truth[100][3]], 0.3);
});
