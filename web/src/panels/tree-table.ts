import { batch, computed, effect, signal } from "@preact/signals-core";
import type { Tree } from "#api/types";
import { FATE_NAMES, fateOf, fatesIn } from "../model/fates.ts";
import { FLAG_NAMES, flagsIn, flagsText } from "../model/flags.ts";
import { seek } from "../model/player.ts";
import { outcome, selectedTree } from "../model/state.ts";
import { NO_FILTER, sortedTrees, type TreeColumn, type TreeFilter, treeFilter, treeOrder } from "../model/tree-list.ts";
import { byId, fill, h, showWhen } from "../ui/dom.ts";
import { count, counted, fixed } from "../ui/format.ts";
import { chooseTree } from "./close-up.ts";

/** The same height as in trees.css. */
const ROW_PIXELS = 28;
/** Rows are made in blocks, so that scrolling seldom makes any. */
const BLOCK_ROWS = 16;

const COLUMNS: Record<
  TreeColumn,
  { head: string; unit?: string; cell(tree: Tree): string; note?(tree: Tree): string }
> = {
  id: { head: "Id", cell: ({ id }) => `${id}` },
  dbh: { head: "DBH", unit: "cm", cell: ({ dbh }) => fixed(100 * (dbh ?? NaN), 1) },
  height: {
    head: "Height",
    unit: "m",
    cell: ({ height, heightSource }) => `${heightSource === "modelled" ? "~" : ""}${fixed(height ?? NaN, 1)}`,
    note: ({ heightSource }) => heightSource ?? "",
  },
  volume: { head: "Volume", unit: "m³", cell: ({ volume }) => fixed(volume ?? NaN, 2) },
  flags: { head: "Flags", cell: ({ flags }) => `${flags?.length || ""}`, note: flagsText },
  uncertainty: {
    head: "Uncertainty",
    unit: "cm",
    cell: ({ measured }) => fixed(100 * (measured?.dbhUncertainty ?? NaN), 1),
  },
  confidence: { head: "Confidence", unit: "%", cell: ({ confidence }) => fixed(100 * confidence, 0) },
  observations: { head: "Seen", unit: "times", cell: ({ observations }) => count(observations) },
  rmse: { head: "Scatter", unit: "cm", cell: ({ rmse }) => fixed(100 * rmse, 1) },
  fate: { head: "Change", cell: (tree) => (outcome.value ? FATE_NAMES[fateOf(tree, outcome.value)] : "") },
};

const hasDbh = computed(() => outcome.value?.map.trees.some(({ dbh }) => dbh !== undefined));
const hasHeights = computed(() => outcome.value?.map.trees.some(({ height }) => height !== undefined));
const hasFlags = computed(() => outcome.value?.map.trees.some(({ flags }) => flags?.length));
const fates = computed(() => (outcome.value ? fatesIn(outcome.value) : []));
// Only a change of these booleans makes the head anew, which would swallow a click on it.
const hasFates = computed(() => fates.value.length > 0);
const isPlot = computed(() => outcome.value?.map.registered);
const columns = computed(() => {
  const shown: Record<TreeColumn, boolean | undefined> = {
    id: true,
    dbh: hasDbh.value,
    height: hasHeights.value,
    volume: hasHeights.value,
    flags: hasFlags.value,
    uncertainty: isPlot.value,
    confidence: true,
    observations: !isPlot.value,
    rmse: !isPlot.value && !hasFates.value,
    fate: hasFates.value,
  };
  return (Object.keys(shown) as TreeColumn[]).filter((column) => shown[column]);
});

function choose(tree: number, showTree: () => void): void {
  batch(() => {
    seek(Infinity);
    chooseTree(tree);
  });
  showTree();
}

function bindFilter(showTree: () => void): void {
  const form = byId<HTMLFormElement>("tree-filter");
  const input = (name: string) => byId<HTMLInputElement>(`filter-${name}`);
  form.addEventListener("input", () => {
    treeFilter.value = {
      id: input("id").value.trim(),
      group: input("group").value as TreeFilter["group"],
      leastDbh: input("least-dbh").valueAsNumber / 100,
      mostDbh: input("most-dbh").valueAsNumber / 100,
      leastConfidence: input("confidence").valueAsNumber / 100,
    };
  });
  input("id").addEventListener("keydown", ({ key }) => {
    const found = sortedTrees.value.find(({ id }) => `${id}` === treeFilter.value.id) ?? sortedTrees.value.at(0);
    if (key === "Enter" && found) choose(found.id, showTree);
  });
  for (const end of ["least", "most"]) showWhen(`field-${end}-dbh`, () => hasDbh.value);
  // A new threshold or placement gives a new outcome of the same trees, and keeps the filter.
  computed(() => outcome.value?.groups).subscribe(() => {
    const groups = [
      ["all", "All trees"],
      ["counted", "In the stand table"],
      ...fates.value.map((fate) => [fate, FATE_NAMES[fate]]),
      ...(hasFlags.value ? [["flagged", "With any flag"]] : []),
      ...flagsIn(outcome.value?.map.trees ?? []).map((flag) => [flag, FLAG_NAMES[flag]]),
    ];
    fill(input("group"), ...groups.map(([value, name]) => h("option", { value }, name)));
    form.reset();
    treeFilter.value = NO_FILTER;
    treeOrder.value = { column: "id", rising: true };
  });
}

function headOf(column: TreeColumn): HTMLElement {
  const { head, unit } = COLUMNS[column];
  const onclick = () => {
    const { column: last, rising } = treeOrder.value;
    treeOrder.value = { column, rising: last === column ? !rising : column === "id" || column === "fate" };
  };
  const button = h("button", { onclick }, h("span", {}, head), h("small", {}, unit ?? "\u00a0"));
  return h("th", { scope: "col", id: `column-${column}` }, button);
}

function bindHead(): void {
  effect(() => fill(byId("tree-head"), ...columns.value.map(headOf)));
  effect(() => {
    const { column: sorted, rising } = treeOrder.value;
    const direction = rising ? "ascending" : "descending";
    for (const column of columns.value) byId(`column-${column}`).ariaSort = column === sorted ? direction : null;
  });
  effect(() => {
    const [listed, all] = [sortedTrees.value.length, outcome.value?.map.trees.length ?? 0];
    fill(byId("tree-count"), `${listed < all ? `${count(listed)} of ` : ""}${counted(all, "tree")}`);
    byId("tree-table").ariaRowCount = `${listed + 1}`;
  });
}

function rowOf(tree: Tree, index: number, showTree: () => void): HTMLElement {
  const id = `${tree.id}`;
  const rest = columns.value.slice(1).map((column) => COLUMNS[column]);
  const button = h("button", { id: `row-${id}`, className: "link", ariaLabel: `Tree ${id}` }, id);
  const current = tree.id === selectedTree.value ? "true" : null;
  return h(
    "tr",
    { ariaRowIndex: `${index + 2}`, ariaCurrent: current, onclick: () => choose(tree.id, showTree) },
    h("td", {}, button),
    ...rest.map(({ cell, note }) => h("td", { title: note?.(tree) ?? "" }, cell(tree))),
  );
}

/** Stands for rows that are out of sight. */
function gapOf(rows: number): HTMLElement | false {
  const gap = h("tr", { ariaHidden: "true" });
  gap.style.height = `${rows * ROW_PIXELS}px`;
  return rows > 0 && gap;
}

/** The table of trees. Only the rows in sight exist, so its cost does not depend on the number of trees. */
export function bindTreeTable(showTree: () => void): void {
  const scroller = byId("tree-scroller");
  const [block, height] = [signal(0), signal(0)];
  scroller.addEventListener("scroll", () => {
    block.value = Math.floor(scroller.scrollTop / ROW_PIXELS / BLOCK_ROWS);
  });
  new ResizeObserver(() => {
    height.value = scroller.clientHeight;
  }).observe(scroller);
  bindFilter(showTree);
  bindHead();
  for (const choice of [treeOrder, treeFilter]) {
    choice.subscribe(() => {
      scroller.scrollTo(0, 0);
      block.value = 0; // the scroll event comes a frame later, and that frame would show no rows
    });
  }

  effect(() => {
    const trees = height.value ? sortedTrees.value : [];
    const begin = Math.min(trees.length, Math.max(0, block.value - 1) * BLOCK_ROWS);
    const end = Math.min(trees.length, begin + 3 * BLOCK_ROWS + Math.ceil(height.value / ROW_PIXELS));
    const rows = trees.slice(begin, end).map((tree, at) => rowOf(tree, begin + at, showTree));
    const focused = document.activeElement?.closest("#tree-rows button")?.id;
    fill(byId("tree-rows"), gapOf(begin), ...rows, gapOf(trees.length - end));
    if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  });
  effect(() => {
    const [chosen, room] = [selectedTree.value, height.value];
    const top = ROW_PIXELS * sortedTrees.peek().findIndex(({ id }) => id === chosen);
    const inSight = top >= scroller.scrollTop && top <= scroller.scrollTop + room - 2 * ROW_PIXELS;
    if (top >= 0 && !inSight) scroller.scrollTo(0, top - room / 2 + ROW_PIXELS);
  });
}
