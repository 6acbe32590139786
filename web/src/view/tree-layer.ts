import { BufferAttribute, BufferGeometry, CylinderGeometry, Group, Mesh, Points } from "three";
import { vectorAt } from "../model/poses.ts";
import { copies, layer, material, replaceGeometry } from "./materials.ts";
import { rgb } from "./palette.ts";
import { SHAPES, type Styled, type TreeSymbol } from "./symbols.ts";

/** Metres. The input gives no heights, so every stem fades out at the same one. */
export const STEM_HEIGHT = 7;
const BREAST_HEIGHT = 1.3;
const UNKNOWN_DIAMETER = 0.25;

/** Pixels: the radius of the median tree's symbol from near, until the stem's true size is larger. */
const LARGEST_MARKER = { ring: 12, filled: 7 };

/** In pixels, where the map is near enough for ids. The shader below has the same rule. */
export const nearRadiusOf = ({ shape, size }: TreeSymbol, dbhInPixels: number) =>
  Math.max(dbhInPixels / 2, size * LARGEST_MARKER[shape === "ring" ? "ring" : "filled"]);

const RING_VERTEX = /* glsl */ `
  attribute vec4 look; // diameter, size against the median tree, shape, and 1 for a final tree, less when dimmed
  attribute vec3 colour;
  uniform float metresAPixel, spacing, pixelRatio;
  uniform vec3 tree;
  flat varying vec2 ring; // radius in pixels, and shape
  flat varying vec4 paint;

  void main() {
    float marker = 0.14 * spacing / metresAPixel;
    float quiet = 0.2 * smoothstep(1.0, 2.2, marker) + 0.25 * smoothstep(2.0, 9.0, marker);
    float most = look.z == 0.0 ? ${LARGEST_MARKER.ring}.0 : ${LARGEST_MARKER.filled}.0;
    float least = look.z == 0.0 ? 2.5 : 1.8;
    ring = vec2(clamp(0.5 * look.x / metresAPixel, max(1.5, look.y * clamp(marker, least, most)), 120.0), look.z);
    if (look.z > 1.5) ring.x = max(ring.x, 3.0);
    paint = look.w == 0.0 ? vec4(tree, quiet) : vec4(colour, look.w * (look.z == 0.0 ? 0.15 + 1.6 * quiet : 0.95));
    gl_PointSize = 2.0 * (1.3 * ring.x + 1.5) * pixelRatio;
    gl_Position = projectionMatrix * viewMatrix * vec4(position, 1.0);
  }`;

const RING_FRAGMENT = /* glsl */ `
  flat varying vec2 ring;
  flat varying vec4 paint;

  // The signed distance from the shape's edge, in pixels.
  float outside(vec2 at, float radius, int shape) {
    vec2 folded = abs(at);
    if (shape == ${SHAPES.indexOf("ring")}) return abs(length(at) - radius) - 0.55;
    if (shape == ${SHAPES.indexOf("triangle")}) return max(0.866 * folded.x - 0.5 * at.y, at.y) - 0.65 * radius;
    if (shape == ${SHAPES.indexOf("square")}) return max(folded.x, folded.y) - 0.85 * radius;
    if (shape == ${SHAPES.indexOf("dot")}) return length(at) - min(0.4 * radius, 3.0);
    if (shape == ${SHAPES.indexOf("disc")}) return length(at) - radius;
    return max(0.707 * abs(folded.x - folded.y) - max(0.85, 0.2 * radius), 0.707 * (folded.x + folded.y) - 1.2 * radius);
  }

  void main() {
    vec2 at = 2.0 * (1.3 * ring.x + 1.5) * (gl_PointCoord - 0.5);
    gl_FragColor = vec4(paint.rgb, paint.a * clamp(0.5 - outside(at, ring.x, int(ring.y + 0.5)), 0.0, 1.0));
  }`;

// A stem thinner than a pixel is drawn wider and fainter, which keeps distant ones from flickering.
const TRUNK_VERTEX = /* glsl */ `
  attribute vec4 stem; // x y z and diameter
  attribute vec4 tint; // a negative red takes the colour of bark
  uniform vec2 viewport;
  uniform vec3 trunk;
  flat varying vec3 colour;
  varying float height, cover;
  varying vec3 facing;

  void main() {
    float pixel = -2.0 * (viewMatrix * vec4(stem.xyz, 1.0)).z / (projectionMatrix[1][1] * viewport.y);
    float diameter = max(stem.w, 1.6 * pixel);
    cover = tint.a * sqrt(stem.w / diameter);
    colour = tint.r < 0.0 ? trunk : tint.rgb;
    height = position.y + 0.5;
    vec3 outward = vec3(position.x, -position.z, 0.0);
    facing = mat3(viewMatrix) * outward;
    vec3 rise = vec3(0.0, 0.0, height * ${STEM_HEIGHT.toFixed(1)} - ${BREAST_HEIGHT});
    gl_Position = projectionMatrix * viewMatrix * vec4(stem.xyz + 0.5 * diameter * outward + rise, 1.0);
  }`;

const TRUNK_FRAGMENT = /* glsl */ `
  flat varying vec3 colour;
  varying float height, cover;
  varying vec3 facing;

  void main() {
    float light = 0.75 + 0.4 * dot(normalize(facing), vec3(-0.7, 0.0, 0.5));
    gl_FragColor = vec4(colour * light, 0.9 * cover * (1.0 - smoothstep(0.45, 1.0, height)));
  }`;

const ringMaterial = material({ vertexShader: RING_VERTEX, fragmentShader: RING_FRAGMENT });
const trunkMaterial = material({ vertexShader: TRUNK_VERTEX, fragmentShader: TRUNK_FRAGMENT });

const DIMMED = 0.16;

function ringsOf(peaks: Float32Array, styled?: Styled): BufferGeometry {
  const looks = new Float32Array((4 * peaks.length) / 3).map((_, at) => (at % 4 === 1 ? 1 : 0));
  const colours = new Float32Array(peaks.length);
  for (const [at, { size, shape, colour, dimmed }] of styled?.symbols.entries() ?? []) {
    looks.set([styled?.trees[at].dbh ?? 0, size, SHAPES.indexOf(shape), dimmed ? DIMMED : 1], 4 * at);
    colours.set(rgb(colour), 3 * at);
  }
  // Gone and new trees, and those of one run, are drawn over the many plain ones.
  const standsOut = ({ shape }: TreeSymbol) => Number(shape !== "ring" && shape !== "dot");
  const order = styled && [...styled.symbols.entries()].sort(([, a], [, b]) => standsOut(a) - standsOut(b));
  return new BufferGeometry()
    .setIndex(order?.map(([at]) => at) ?? null)
    .setAttribute("position", new BufferAttribute(peaks, 3))
    .setAttribute("look", new BufferAttribute(looks, 4))
    .setAttribute("colour", new BufferAttribute(colours, 3));
}

function trunksOf(peaks: Float32Array, styled?: Styled): BufferGeometry {
  const count = peaks.length / 3;
  const [stems, tints] = [new Float32Array(4 * count), new Float32Array(4 * count)];
  for (let at = 0; at < count; at++) {
    const symbol = styled?.symbols[at];
    const colour = symbol && symbol.shape !== "ring" ? rgb(symbol.colour) : [-1, 0, 0];
    stems.set([...vectorAt(peaks, 3 * at), styled?.trees[at].dbh ?? UNKNOWN_DIAMETER], 4 * at);
    tints.set([...colour, symbol?.dimmed ? DIMMED : 1], 4 * at);
  }
  const items = { stem: new BufferAttribute(stems, 4), tint: new BufferAttribute(tints, 4) };
  return copies(new CylinderGeometry(1, 1, 1, 8, 1, true), items);
}

/** Trees as symbols from above, and as cylinders at their diameters in 3D. */
export class TreeLayer {
  private readonly rings = layer(new Points(new BufferGeometry(), ringMaterial), 4);
  private readonly trunks = layer(new Mesh(new BufferGeometry(), trunkMaterial), 1);
  readonly group = new Group().add(this.rings, this.trunks);
  private peaks?: Float32Array;
  private styled?: Styled;

  /** `final` is given once the peaks are the final ones. After an edit the peaks follow it by a glide. */
  set(peaks: Float32Array, fromAbove: boolean, final?: Styled): void {
    const styled = final?.trees.length === peaks.length / 3 ? final : undefined;
    if (peaks === this.peaks && styled === this.styled && fromAbove === this.rings.visible) return;
    Object.assign(this, { peaks, styled });
    this.rings.visible = fromAbove;
    this.trunks.visible = !fromAbove;
    if (fromAbove) replaceGeometry(this.rings, ringsOf(peaks, styled));
    else replaceGeometry(this.trunks, trunksOf(peaks, styled));
  }
}
