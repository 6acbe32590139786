import type { Style } from "../view/symbols.ts";

function svg(tag: string, attributes: Record<string, string | number>, ...children: (Node | string)[]): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  for (const child of children) element.append(child);
  return element;
}

/** A tree's symbol, as the map's shader draws it. `line` is the width of a ring. */
function svgSymbol({ shape, colour }: Style, [x, y]: number[], radius: number, line: number): SVGElement {
  const through = (...corners: number[][]) =>
    `M${corners.map(([dx, dy]) => [x + radius * dx, y + radius * dy]).join("L")}`;
  const circle = { cx: x, cy: y, r: shape === "dot" ? 0.4 * radius : radius };
  if (shape === "ring") return svg("circle", { ...circle, fill: "none", stroke: colour, "stroke-width": line });
  if (shape === "triangle") return svg("path", { d: through([0, -1.3], [1.13, 0.65], [-1.13, 0.65]), fill: colour });
  if (shape === "square") {
    return svg("path", { d: through([-0.85, -0.85], [0.85, -0.85], [0.85, 0.85], [-0.85, 0.85]), fill: colour });
  }
  if (shape === "cross") {
    const d = through([-0.85, -0.85], [0.85, 0.85]) + through([-0.85, 0.85], [0.85, -0.85]);
    return svg("path", { d, stroke: colour, "stroke-width": Math.max(1.4 * line, 0.45 * radius) });
  }
  return svg("circle", { ...circle, fill: colour });
}

/** For a legend or a table. */
export const swatch = (style: Style) =>
  svg("svg", { class: "swatch", viewBox: "-6 -6 12 12", "aria-hidden": "true" }, svgSymbol(style, [0, 0], 4.3, 1.4));
