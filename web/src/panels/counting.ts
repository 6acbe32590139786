import { effect } from "@preact/signals-core";
import { mapping, outcome } from "../model/state.ts";
import { byId, fill, showWhen } from "../ui/dom.ts";
import { showProblem } from "./notices.ts";
import { diameterClassesOf, standTableOf, thinningOf } from "./stand-table.ts";

/** The stand table and the thinning figures, with the threshold and the limits that the user can set. */
export function bindCounting(): void {
  const threshold = byId<HTMLInputElement>("min-dbh");
  const form = byId<HTMLFormElement>("thinning-limits");
  const recount = () => {
    if (!threshold.reportValidity() || !form.reportValidity()) return;
    const limits = Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, Number(value)]));
    mapping.value
      ?.decide((service) => service.setCounting(Number(threshold.value) / 100, limits))
      .catch((error) => showProblem("The stand cannot be counted", error));
  };
  for (const control of [threshold, form]) control.addEventListener("change", recount);
  effect(() => {
    for (const [name, limit] of Object.entries(mapping.value?.decided.value?.decisions.limits ?? {})) {
      const input = form.elements.namedItem(name) as HTMLInputElement;
      // The user may be typing the next limit while the last one is counted.
      if (input !== document.activeElement) input.value = `${limit || ""}`;
    }
  });

  showWhen("summary-stand", () => outcome.value);
  showWhen("summary-thinning", () => outcome.value?.thinning);
  showWhen("threshold", () => outcome.value?.map.trees.some(({ dbh }) => dbh) && !outcome.value.inventory.dbhRefusal);
  effect(() => {
    const done = outcome.value;
    if (!done) return;
    const classes = diameterClassesOf(done);
    threshold.valueAsNumber = Number((100 * done.inventory.minDbh).toFixed(3));
    fill(byId("stand-table"), ...standTableOf(done.inventory), !done.thinning && classes);
    fill(byId("thinning-figures"), ...(done.thinning ? [...thinningOf(done.thinning), classes] : []));
  });
}
