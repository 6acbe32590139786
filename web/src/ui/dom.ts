import { effect, type Signal } from "@preact/signals-core";

export type Child = Node | string | false | undefined;

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element as T;
}

/** Replaces an element's content. Strings become text, never markup. */
export function fill(element: HTMLElement, ...children: Child[]): void {
  element.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  fill(element, ...children);
  return element;
}

export function onClick(id: string, action: () => unknown): void {
  byId(id).addEventListener("click", action);
}

export function showWhen(id: string, shown: () => unknown): void {
  effect(() => {
    byId(id).hidden = !shown();
  });
}

/** Keeps the radio buttons of one name and a signal in step. */
export function bindRadios<T extends string>(name: string, choice: Signal<T>): void {
  for (const radio of document.querySelectorAll<HTMLInputElement>(`input[name="${name}"]`)) {
    radio.addEventListener("change", () => {
      choice.value = radio.value as T;
    });
    effect(() => {
      radio.checked = radio.value === choice.value;
    });
  }
}

/** Calls back with the chosen files, also when the same ones are chosen twice. */
export function onFiles(id: string, take: (files: File[]) => unknown): void {
  const input = byId<HTMLInputElement>(id);
  input.addEventListener("change", () => {
    const files = [...(input.files ?? [])];
    input.value = "";
    if (files.length) take(files);
  });
}

export type Figure = [label: string, value: string];

export const figures = (rows: (Figure | false | undefined)[], className = "figures") =>
  h("dl", { className }, ...rows.map((row) => row && h("div", {}, h("dt", {}, row[0]), h("dd", {}, row[1]))));

export function table(heads: string[], rows: Child[][]): HTMLTableElement {
  const line = (tag: "th" | "td", cells: Child[]) => h("tr", {}, ...cells.map((cell) => h(tag, {}, cell)));
  return h("table", {}, h("thead", {}, line("th", heads)), h("tbody", {}, ...rows.map((row) => line("td", row))));
}

const MOST_LISTED = 200;

/** Nothing, where there are no items. */
export const list = (className: string, items: (Child | Child[])[]) =>
  items.length > 0 &&
  h("ul", { className }, ...items.slice(0, MOST_LISTED).map((item) => h("li", {}, ...[item].flat())));

export const disclosure = (title: string, ...children: Child[]) =>
  h("details", {}, h("summary", {}, title), ...children);

export function download(name: string, data: Blob): void {
  const href = URL.createObjectURL(data);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}
