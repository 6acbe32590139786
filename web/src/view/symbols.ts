// How trees are drawn, on screen and in the stand report alike.
import { computed } from "@preact/signals-core";
import type { Tree } from "#api/types";
import { membersOf } from "../model/detections.ts";
import { FATE_NAMES, type Fate, fateOf, fatesIn } from "../model/fates.ts";
import { isRemoved } from "../model/flags.ts";
import type { Mapping } from "../model/mapping.ts";
import { hueOf } from "../model/scenery.ts";
import { type ColourBy, colourBy, mapping, outcome } from "../model/state.ts";
import { listedTrees } from "../model/tree-list.ts";
import { fixed, metres } from "../ui/format.ts";
import type { Outcome } from "../worker/protocol.ts";
import { hueColour, type Palette, palette, rampColour } from "./palette.ts";

/** The ring shader knows them by their place in this list. */
export const SHAPES = ["ring", "disc", "cross", "triangle", "square", "dot"] as const;

/** Classes differ in shape as well as in colour, so that none depends on colour vision or on a colour printer. */
export interface Style {
  shape: (typeof SHAPES)[number];
  colour: string;
}

export interface Scheme {
  ramp?: { title: string; colours: string[]; low: string; high: string };
  keys: (Style & { name: string })[];
  styleOf(tree: Tree): Style;
}

export interface TreeSymbol extends Style {
  /** Its DBH over the median DBH. */
  size: number;
  dimmed: boolean;
}

const sorted = (trees: Tree[], size: "dbh" | "height") =>
  Float64Array.from(trees.flatMap((tree) => tree[size] ?? [])).sort();

/** Sizes follow the DBH within bounds, so that a sapling stays visible and a giant hides nothing. */
export function sizerOf(trees: Tree[]): { median?: number; sizeOf(dbh?: number): number } {
  const diameters = sorted(trees, "dbh");
  const median = diameters.at(diameters.length >> 1);
  return { median, sizeOf: (dbh) => (dbh && median ? Math.min(2.6, Math.max(0.35, dbh / median)) : median ? 0.6 : 1) };
}

const SIZES = {
  dbh: { title: "DBH", lacking: "No DBH", factor: 100, unit: "cm" },
  height: { title: "Tree height", lacking: "No height", factor: 1, unit: "m" },
};

function bySize(size: keyof typeof SIZES, { map }: Outcome, { tree, time: colours }: Palette): Scheme {
  const { title, lacking, factor, unit } = SIZES[size];
  const sizes = sorted(map.trees, size);
  const [low, high] = [0.03, 0.97].map((share) => sizes[Math.floor(share * sizes.length)]);
  const unknown: Style = { shape: "ring", colour: tree };
  return {
    ramp: { title, colours, low: fixed(factor * low, 0), high: `${fixed(factor * high, 0)} ${unit}` },
    keys: sizes.length < map.trees.length ? [{ ...unknown, name: lacking }] : [],
    styleOf: ({ [size]: value }) =>
      value === undefined ? unknown : { shape: "disc", colour: rampColour(colours, (value - low) / (high - low) || 0) },
  };
}

const BY_TREE: Scheme = {
  keys: [{ name: "Each tree and its points in one colour", shape: "disc", colour: hueColour(hueOf(0)) }],
  styleOf: ({ id }) => ({ shape: "disc", colour: hueColour(hueOf(id)) }),
};

function byRun(shown: Mapping, { map, groups }: Outcome, colours: Palette): Scheme {
  const shapes = ["square", "triangle", "disc", "cross"] as const;
  const keys = [0, ...map.runStarts].map((_, run) => ({
    name: `Run ${run + 1} only`,
    shape: shapes[run % shapes.length],
    colour: colours.runs[run % colours.runs.length],
  }));
  const several = { name: "Several runs", shape: "ring", colour: colours.tree } as const;
  const runOf = (detection = 0) => shown.runOf(shown.detections.frameOf[detection]);
  return {
    keys: [several, ...keys],
    styleOf({ id }) {
      const members = membersOf(groups, id);
      return runOf(members[0]) === runOf(members.at(-1)) ? keys[runOf(members[0])] : several;
    },
  };
}

function byChange(done: Outcome, { tree, doubt, first, muted }: Palette): Scheme {
  const styles: Record<Fate, Style> = {
    kept: { shape: "ring", colour: tree },
    standing: { shape: "ring", colour: tree },
    gone: { shape: "cross", colour: doubt },
    felled: { shape: "cross", colour: doubt },
    new: { shape: "triangle", colour: first },
    unsure: { shape: "dot", colour: muted },
  };
  return {
    keys: fatesIn(done).map((fate) => ({ ...styles[fate], name: FATE_NAMES[fate] })),
    styleOf: (one) => styles[fateOf(one, done)],
  };
}

export function schemeOf(choice: ColourBy, shown: Mapping, done: Outcome | undefined, colours: Palette): Scheme {
  if (done && (choice === "dbh" || choice === "height")) return bySize(choice, done, colours);
  if (done && choice === "tree") return BY_TREE;
  if (done && choice === "run") return byRun(shown, done, colours);
  if (done && choice === "change") return byChange(done, colours);
  if (done && choice === "confidence") {
    return {
      ramp: { title: "Confidence", colours: colours.scatter, low: "0", high: "100 %" },
      keys: [],
      styleOf: ({ confidence }) => ({ shape: "disc", colour: rampColour(colours.scatter, confidence) }),
    };
  }
  const sized = done?.map.trees.some(({ dbh }) => dbh !== undefined);
  const plain = { name: sized ? "Tree, by DBH" : "Tree", shape: "ring", colour: colours.tree } as const;
  if (done?.map.registered) return { keys: [plain], styleOf: () => plain };
  const scatter = choice === "scatter" && done?.scatter.range.map((end) => metres(end));
  const [low, high] = scatter || [0, shown.frames - 1].map((frame) => `${shown.numberOf(frame)}`);
  const title = scatter ? "Scatter of the tree" : "Detections by frame";
  return {
    ramp: { title, colours: scatter ? colours.scatter : colours.time, low, high },
    keys: [plain],
    styleOf: () => plain,
  };
}

/** The choices that this map has the data for. */
export function coloursOffered(done: Outcome | undefined): ColourBy[] {
  const offered: Record<ColourBy, unknown> = {
    time: true,
    scatter: done && !done.map.registered,
    dbh: done?.map.trees.some(({ dbh }) => dbh !== undefined),
    height: done?.map.trees.some(({ height }) => height !== undefined),
    tree: done?.map.hasCloud,
    confidence: done,
    run: done?.map.runStarts.length,
    change: done && fatesIn(done).length,
  };
  return (Object.keys(offered) as ColourBy[]).filter((choice) => offered[choice]);
}

export const scheme = computed(
  () => mapping.value && schemeOf(colourBy.value, mapping.value, outcome.value, palette.value),
);

/** The final trees, and how each is drawn. */
export interface Styled {
  trees: Tree[];
  symbols: TreeSymbol[];
}

export const styled = computed((): Styled | undefined => {
  const [trees, styleOf] = [outcome.value?.map.trees, scheme.value?.styleOf];
  if (!trees || !styleOf) return;
  const { sizeOf } = sizerOf(trees);
  const listed = new Set(listedTrees.value);
  return {
    trees,
    symbols: trees.map((tree) => ({
      ...styleOf(tree),
      size: sizeOf(tree.dbh),
      dimmed: !listed.has(tree) || isRemoved(tree),
    })),
  };
});
