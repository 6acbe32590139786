import type { Tree, Vector } from "#api/types";
import { meanOf } from "../model/detections.ts";
import type { Mapping } from "../model/mapping.ts";
import { hasPath } from "../model/paths.ts";
import { applied, plus, positionOf } from "../model/poses.ts";
import { h } from "../ui/dom.ts";
import { count, roundBelow, roundLength } from "../ui/format.ts";
import { svg, svgSymbol, swatch } from "../ui/svg.ts";
import { LIGHT } from "../view/palette.ts";
import { type Style, schemeOf, sizerOf } from "../view/symbols.ts";
import type { Outcome } from "../worker/protocol.ts";

/** The drawing's units. On A4 one is a quarter of a millimetre. */
const WIDTH = 720;
const MOST_HEIGHT = 470;
const LEAST_HEIGHT = 240;
const MARGIN = 14;
/** For the scale bar and the north arrow. */
const FOOTER = 34;
/** More names would hide the trees. */
const MOST_NAMED_PIECES = 12;
const TEXT = { fill: LIGHT.ink, "font-size": 11 };
const FILLED: Style = { shape: "disc", colour: LIGHT.area };

/** The stand table counts all pieces until one is placed, and then that one alone. So does the whole report. */
export const isReported = ({ placement }: Mapping, piece: number) => piece === (placement.value?.piece ?? piece);

/** How places of the map come onto the paper. */
interface Layout {
  height: number;
  unitsAMetre: number;
  /** Of the drawing's middle, in the coordinates that the exports have. */
  middle: number[];
  pointOf(onMap: Vector): number[];
}

function layoutOf(points: Vector[], exported: (onMap: Vector) => Vector): Layout {
  const placed = points.map(exported);
  const [least, most] = [Math.min, Math.max].map((pick) =>
    [0, 1].map((axis) => placed.reduce((end, point) => pick(end, point[axis]), placed[0]?.[axis] ?? 0)),
  );
  const [across, up] = [0, 1].map((axis) => Math.max(10, most[axis] - least[axis]));
  const unitsAMetre = Math.min((WIDTH - 2 * MARGIN) / across, (MOST_HEIGHT - 2 * MARGIN - FOOTER) / up);
  const height = Math.max(LEAST_HEIGHT, up * unitsAMetre + 2 * MARGIN + FOOTER);
  const middle = [0, 1].map((axis) => (least[axis] + most[axis]) / 2);
  const pointOf = (onMap: Vector) => {
    const [x, y] = exported(onMap);
    const point = [WIDTH / 2 + unitsAMetre * (x - middle[0]), (height - FOOTER) / 2 - unitsAMetre * (y - middle[1])];
    return point.map((value) => Math.round(100 * value) / 100);
  };
  return { height, unitsAMetre, middle, pointOf };
}

/** The path, broken where the piece or the run changes. */
function stretchesOf(shown: Mapping, { map, moment }: Outcome): Vector[][] {
  const stretches: Vector[][] = [];
  for (const [frame, piece] of hasPath(map) ? map.pieceOfFrame.entries() : []) {
    if (!isReported(shown, piece)) continue;
    if (map.pieceOfFrame[frame - 1] !== piece || map.runStarts.includes(frame)) stretches.push([]);
    stretches.at(-1)?.push(plus(positionOf(moment.poses, frame), shown.origin));
  }
  return stretches.filter(({ length }) => length > 1);
}

/** Each piece's number, over the middle of its trees. */
function pieceNamesOf(trees: Tree[], { pointOf }: Layout): SVGElement[] {
  const pieces = [...new Set(trees.map(({ piece }) => piece))];
  if (pieces.length < 2 || pieces.length > MOST_NAMED_PIECES) return [];
  const halo = { stroke: "#fff", "stroke-width": 3, "paint-order": "stroke" };
  return pieces.map((piece) => {
    const [x, y] = pointOf(meanOf(trees.flatMap((tree) => (tree.piece === piece ? tree.position : []))));
    return svg("text", { ...TEXT, ...halo, x, y, "text-anchor": "middle", "font-weight": 600 }, `Piece ${piece}`);
  });
}

function footerOf({ height, unitsAMetre }: Layout, northKnown: boolean): SVGElement[] {
  const length = roundBelow(160 / unitsAMetre);
  const [bar, line, right] = [length * unitsAMetre, height - 13, WIDTH - MARGIN - 6];
  return [
    svg("rect", { x: 0, y: height - FOOTER, width: WIDTH, height: FOOTER, fill: "#fff" }),
    svg("path", { d: `M${MARGIN},${line - 5}v5h${bar}v-5m${-bar / 2},2v3`, fill: "none", stroke: LIGHT.ink }),
    svg("text", { ...TEXT, x: MARGIN + bar + 7, y: line + 1 }, roundLength(length)),
    svg("path", {
      d: `M${right},${line - 17}l6,20l-6,-5l-6,5z`,
      fill: northKnown ? LIGHT.ink : "none",
      stroke: LIGHT.ink,
    }),
    svg(
      "text",
      { ...TEXT, x: right - 12, y: line + 1, "text-anchor": "end" },
      northKnown ? "Grid north" : "Map's y axis; north is not known",
    ),
  ];
}

/** Symbols of three round diameters, at the size that they have on the map. */
function sizeKeysOf(median: number, radiusOf: (dbh: number) => number): HTMLElement[] {
  const middle = 10 * Math.max(1, Math.round(10 * median));
  return [middle / 2, middle, 2 * middle].map((dbh, at) => {
    const side = 2 * radiusOf(dbh / 100) + 2;
    const symbol = svgSymbol({ shape: "ring", colour: LIGHT.ink }, [side / 2, side / 2], side / 2 - 1, 0.7);
    return h(
      "span",
      {},
      at === 0 && "DBH",
      svg("svg", { width: side, height: side, "aria-hidden": "true" }, symbol),
      `${dbh} cm`,
    );
  });
}

function coordinatesOf(shown: Mapping, { map }: Outcome, { middle: [x, y] }: Layout): string {
  const which = shown.placement.value
    ? ` Only the placed piece, number ${shown.placement.value.piece}, is drawn and counted; the map has ${map.pieces}.`
    : ` All ${map.pieces} pieces are drawn and counted. They lie side by side, not as they do in the forest.`;
  const piece = map.pieces > 1 ? which : "";
  if (!shown.placement.value && !map.crs) return `In the map's own coordinates.${piece}`;
  return `Centre: E ${count(x)}, N ${count(y)} in ${shown.crsName || "the reference's coordinates"}.${piece}`;
}

/** What the stand table counts as a vector drawing, with its legend. North is up once it is known. */
export function standMapOf(shown: Mapping, done: Outcome): HTMLElement {
  const placed = shown.placement.value;
  const trees = done.map.trees.filter(({ piece }) => isReported(shown, piece));
  const stretches = stretchesOf(shown, done);
  const outlines = done.inventory.outlines.map((ring) => ring.map(([x, y]): Vector => [x, y, 0]));
  const points = [...trees.map(({ position }) => position), ...stretches.flat(), ...outlines.flat()];
  const layout = layoutOf(points, (onMap) => (placed ? applied(placed.pose, onMap) : onMap));
  const through = (lines: Vector[][]) => lines.map((line) => `M${line.map(layout.pointOf).join("L")}`).join("");

  const changes = done.changes || done.thinning ? schemeOf("change", shown, done, LIGHT) : undefined;
  const uncounted: Style = { shape: "ring", colour: LIGHT.tree };
  const keys = changes?.keys ?? [
    { ...FILLED, name: "Counted tree" },
    { ...uncounted, name: "Other tree" },
  ];
  const { median, sizeOf } = sizerOf(trees);
  const radius = Math.min(5, Math.max(0.6, 0.16 * shown.spacing * layout.unitsAMetre));
  const symbols = trees.map((tree) => {
    const style = changes?.styleOf(tree) ?? (tree.counted ? FILLED : uncounted);
    return svgSymbol(style, layout.pointOf(tree.position), radius * sizeOf(tree.dbh), Math.min(0.8, 0.4 * radius));
  });

  const drawing = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${layout.height}`, role: "img", "aria-label": `Map of ${count(trees.length)} trees` },
    svg("path", { d: through(outlines), fill: `${LIGHT.area}12`, stroke: LIGHT.area, "stroke-width": 0.7 }),
    svg("path", { d: through(stretches), fill: "none", stroke: LIGHT.ink, "stroke-width": 0.9 }),
  );
  const footer = footerOf(layout, Boolean(placed || done.map.crs));
  for (const part of [...symbols, ...pieceNamesOf(trees, layout), ...footer]) drawing.append(part);
  const legend = h(
    "p",
    { className: "keys" },
    ...keys.map((key) => h("span", {}, swatch(key), key.name)),
    stretches.length > 0 && h("span", {}, h("i", { className: "line" }), "Path"),
    outlines.length > 0 && h("span", {}, h("i", { className: "patch" }), "Well observed"),
    ...(median && radius > 1.5 ? sizeKeysOf(median, (dbh) => radius * sizeOf(dbh)) : []),
  );
  const caption = h("figcaption", {}, legend, h("p", { className: "hint" }, coordinatesOf(shown, done, layout)));
  return h("figure", { className: "stand-map" }, drawing, caption);
}
