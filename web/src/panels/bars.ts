import { h } from "../ui/dom.ts";

export interface Bar {
  value: number;
  /** So much of the value is hatched. */
  part?: number;
  /** What the bar says to a pointer or a screen reader. */
  text: string;
}

/** A small bar chart over equal classes from zero, `step` of the unit each. */
export function bars(title: string, classes: Bar[], step: number, unit: string): HTMLElement {
  const most = Math.max(...classes.map(({ value }) => value));
  const every = Math.ceil(classes.length / 7);
  const columns = classes.map(({ value, part = 0, text }, at) => {
    const column = h("div", { title: text }, at % every === 0 && h("span", {}, `${Math.round(at * step)}`));
    column.style.height = `${(100 * value) / most}%`;
    column.style.setProperty("--part", `${(100 * part) / (value || 1)}%`);
    return column;
  });
  const plot = h(
    "div",
    { className: "bars", role: "img", ariaLabel: classes.map(({ text }) => text).join("; ") },
    ...columns,
  );
  return h("figure", {}, h("figcaption", {}, title, h("span", {}, unit)), plot);
}
