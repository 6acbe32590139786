// Shows the core's report.html. Its own style sheet holds in a shadow tree, apart from the page's.
import { effect, signal } from "@preact/signals-core";
import type { ReportHeading } from "#api/field-types";
import { openPlots, writePlots } from "../model/plots.ts";
import { finished } from "../model/runs.ts";
import { byId, onClick } from "../ui/dom.ts";
import { decide } from "./deciding.ts";
import { showProblem } from "./notices.ts";

const NAME = "report.html";
const FIELDS = ["title", "author", "remarks"] as const;
const field = (name: string) => byId<HTMLInputElement>(`report-field-${name}`);

/** Made ahead, since the browser's Print command does not wait. */
const report = signal<string | Error | undefined>(undefined);

function writeAhead(): () => void {
  const [shown, all] = [finished.value, openPlots.value];
  let isCurrent = true;
  const take = (result: string | Error | undefined) => {
    if (isCurrent) report.value = result;
  };
  if (!shown?.decided.value) take(undefined);
  else (all ? writePlots(all, NAME) : shown.write(NAME)).then((blob) => blob.text()).then(take, take);
  return () => {
    isCurrent = false;
  };
}

/** The page's content security policy allows no style element, but a constructed sheet. */
function show(root: ShadowRoot, html: string): void {
  const [, before, rules, after] = /^(.*?)<style>(.*?)<\/style>(.*)$/s.exec(html) ?? [];
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(rules.replace(/\bmain\b/g, ".report"));
  root.adoptedStyleSheets = [sheet];
  // The page has its own main element.
  const content = Object.assign(document.createElement("div"), { className: "report" });
  const main = new DOMParser().parseFromString(before + after, "text/html").querySelector("main");
  content.append(...(main?.childNodes ?? []));
  root.replaceChildren(content);
}

function setHeading(): void {
  const [title, author, remarks] = FIELDS.map((name) => field(name).value.trim());
  const heading: ReportHeading = { title, author, remarks };
  if (openPlots.value) openPlots.value = { ...openPlots.value, heading };
  decide("The heading is not set", (service) => service.setHeading(heading));
}

/** The browser's own Print command gives the report too, since the map's canvas would print badly. */
export function bindReport(): void {
  const dialog = byId<HTMLDialogElement>("report");
  const root = byId("sheet").attachShadow({ mode: "open" });
  const isOpen = signal(false);
  const open = () => {
    const decisions = finished.value?.decided.value?.decisions;
    if (dialog.open || !decisions) return;
    for (const name of FIELDS) field(name).value = (openPlots.value ?? decisions).heading[name] ?? "";
    isOpen.value = true;
    dialog.showModal();
  };
  onClick("open-report", open);
  addEventListener("beforeprint", open);
  onClick("report-print", () => print());
  byId("report-fields").addEventListener("change", setHeading);
  dialog.addEventListener("close", () => {
    isOpen.value = dialog.open;
  });
  finished.subscribe(() => {
    report.value = undefined;
  });
  effect(writeAhead);
  effect(() => {
    const written = isOpen.value ? report.value : undefined;
    if (typeof written === "string") show(root, written);
    else root.replaceChildren();
    if (!(written instanceof Error)) return;
    dialog.close();
    showProblem("The report could not be made", written);
  });
}
