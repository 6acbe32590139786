import { computed } from "@preact/signals-core";
import { dark } from "../ui/preferences.ts";

// The ramps are stretches of viridis and plasma, cut to stand out from each background; the marks follow Okabe and
// Ito. All stay apart under the common colour-vision deficiencies.
const DARK = {
  background: "#0c1113",
  ink: "#e9efec",
  muted: "#97a6a2",
  stem: "#ff9d4d",
  soil: "#8b8171",
  canopy: ["#3f8f7a", "#6cc070", "#dff0a0"],
  faint: "#46545a",
  grid: "#243034",
  tree: "#b9c9c2",
  trunk: "#cdb896",
  area: "#4cc79b",
  doubt: "#ff7a45",
  first: "#56b4e9",
  last: "#f5b335",
  runs: ["#56b4e9", "#f5b335", "#4cc79b", "#e08fc0", "#f0e442"],
  time: ["#6272cf", "#3d93b8", "#27b39a", "#8ed645", "#fde725"],
  scatter: ["#8a5cf0", "#c64fb0", "#ee7672", "#fcae44", "#f0f921"],
};

export const LIGHT: typeof DARK = {
  background: "#f3f4f0",
  ink: "#17211e",
  muted: "#56645f",
  stem: "#e06a10",
  soil: "#d9cfba",
  canopy: ["#5fae96", "#7cc873", "#d3e88a"],
  faint: "#b9c0b8",
  grid: "#d8dcd4",
  tree: "#55655e",
  trunk: "#94795a",
  area: "#0b7a56",
  doubt: "#d04a00",
  first: "#0072b2",
  last: "#b36b00",
  runs: ["#0072b2", "#b36b00", "#0b7a56", "#b0508a", "#6b6400"],
  time: ["#440154", "#3e4a89", "#26828e", "#27a070", "#7aae22"],
  scatter: ["#0d0887", "#6a00a8", "#b12a90", "#e16462", "#ee9420"],
};

export type Palette = typeof DARK;
export const palette = computed(() => (dark.value ? DARK : LIGHT));

export const rgb = (text: string) => [1, 3, 5].map((at) => Number.parseInt(text.slice(at, at + 2), 16) / 255);

function hex(channels: number[]): string {
  const bytes = channels.map((value) => Math.round(255 * value));
  return `#${bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}

export function rampColour(ramp: string[], share: number): string {
  const along = Math.min(0.999, Math.max(0, share)) * (ramp.length - 1);
  const [low, high] = ramp.slice(Math.floor(along)).map(rgb);
  return hex(low.map((value, channel) => value + (high[channel] - value) * (along % 1)));
}

/** A circle of colours, for a hue from 1 to 255. The cloud's shader has the same rule. */
export function hueColour(hue: number): string {
  const channels = [0, 1, 2].map((third) => 0.58 + 0.36 * Math.cos(2 * Math.PI * (hue / 255 - third / 3)));
  return hex(channels);
}
