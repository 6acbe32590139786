// The trees as the table lists them. The map dims those that the filter leaves out.
import { computed, signal } from "@preact/signals-core";
import type { Tree, TreeFlag } from "#api/types";
import { type Fate, fateOf } from "./fates.ts";
import { outcome } from "./state.ts";

export interface TreeFilter {
  /** The first digits of an id. */
  id: string;
  group: "all" | "counted" | "flagged" | Fate | TreeFlag;
  /** Metres. NaN sets no limit. */
  leastDbh: number;
  mostDbh: number;
  leastConfidence: number;
}

export const NO_FILTER: TreeFilter = { id: "", group: "all", leastDbh: NaN, mostDbh: NaN, leastConfidence: NaN };
export const treeFilter = signal(NO_FILTER);

export type TreeColumn =
  "id" | "dbh" | "height" | "volume" | "flags" | "uncertainty" | "confidence" | "observations" | "rmse" | "fate";
export const treeOrder = signal<{ column: TreeColumn; rising: boolean }>({ column: "id", rising: true });

const within = (value: number | undefined, least: number, most: number) =>
  (Number.isNaN(least) && Number.isNaN(most)) || (value !== undefined && !(value < least) && !(value > most));

export const listedTrees = computed((): Tree[] => {
  const [done, { id, group, leastDbh, mostDbh, leastConfidence }] = [outcome.value, treeFilter.value];
  if (!done) return [];
  const inGroup = (tree: Tree) => {
    const { counted, flags = [] } = tree;
    const groups = ["all", counted && "counted", flags.length && "flagged", fateOf(tree, done), ...flags];
    return groups.includes(group);
  };
  return done.map.trees.filter(
    (tree) =>
      `${tree.id}`.startsWith(id) &&
      inGroup(tree) &&
      within(tree.dbh, leastDbh, mostDbh) &&
      within(tree.confidence, leastConfidence, NaN),
  );
});

/** Trees that lack the value come last either way. */
export const sortedTrees = computed((): Tree[] => {
  const [done, { column, rising }] = [outcome.value, treeOrder.value];
  const keyOf = (tree: Tree) => {
    if (column === "fate") return done && fateOf(tree, done);
    if (column === "flags") return tree.flags?.length;
    return column === "uncertainty" ? tree.measured?.dbhUncertainty : tree[column];
  };
  return listedTrees.value.toSorted((one, other) => {
    const [a, b] = [keyOf(one), keyOf(other)];
    if (a === b) return 0;
    if (a === undefined || b === undefined) return a === undefined ? 1 : -1;
    return a < b === rising ? -1 : 1;
  });
});
