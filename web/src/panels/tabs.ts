import { effect, signal } from "@preact/signals-core";
import { finished } from "../model/runs.ts";
import { outcome } from "../model/state.ts";
import { byId, onClick } from "../ui/dom.ts";
import { narrow } from "../ui/preferences.ts";

const TABS = ["summary", "trees", "place", "plot", "export"] as const;
type Tab = (typeof TABS)[number];

/** On a phone the panel starts folded away, and a second tap folds it again. */
export const openTab = signal<Tab | undefined>(narrow.value ? undefined : "summary");

export function bindTabs(): void {
  for (const tab of TABS) {
    onClick(`tab-${tab}`, () => {
      openTab.value = openTab.value === tab && narrow.value ? undefined : tab;
    });
    effect(() => {
      byId(`tab-${tab}`).ariaExpanded = `${openTab.value === tab}`;
      byId(tab).hidden = openTab.value !== tab;
    });
  }
  // A new map's verdict must not be hidden behind another tab.
  finished.subscribe(() => {
    openTab.value &&= "summary";
  });
  narrow.subscribe((isNarrow) => {
    if (!isNarrow) openTab.value ??= "summary";
  });
  effect(() => {
    document.body.classList.toggle("panel-open", openTab.value !== undefined);
    for (const control of document.querySelectorAll(".needs-map")) control.toggleAttribute("disabled", !outcome.value);
  });
}
