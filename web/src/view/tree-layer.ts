import { BufferAttribute, BufferGeometry, CylinderGeometry, Group, Mesh, Points } from "three";
import type { Tree } from "#api/types";
import { copies, layer, material, replaceGeometry } from "./materials.ts";

/** Metres. The input gives no heights, so every stem fades out at the same one. */
export const STEM_HEIGHT = 7;
const BREAST_HEIGHT = 1.3;
const UNKNOWN_DIAMETER = 0.25;

const RING_VERTEX = /* glsl */ `
  attribute float diameter;
  uniform float metresAPixel, spacing, pixelRatio;
  flat varying vec2 ring; // radius in pixels, and opacity

  void main() {
    float marker = 0.14 * spacing / metresAPixel;
    float opacity = 0.2 * smoothstep(1.0, 2.2, marker) + 0.25 * smoothstep(2.0, 9.0, marker);
    ring = vec2(clamp(0.5 * diameter / metresAPixel, clamp(marker, 2.5, 22.0), 120.0), opacity);
    gl_PointSize = 2.0 * (ring.x + 1.5) * pixelRatio;
    gl_Position = projectionMatrix * viewMatrix * vec4(position, 1.0);
  }`;

const RING_FRAGMENT = /* glsl */ `
  uniform vec3 tree;
  flat varying vec2 ring;

  void main() {
    float fromMiddle = 2.0 * (ring.x + 1.5) * length(gl_PointCoord - 0.5);
    gl_FragColor = vec4(tree, ring.y * clamp(1.0 - abs(fromMiddle - ring.x), 0.0, 1.0));
  }`;

// A stem thinner than a pixel is drawn wider and fainter, which keeps distant ones from flickering.
const TRUNK_VERTEX = /* glsl */ `
  attribute vec4 stem; // x y z and diameter
  uniform vec2 viewport;
  varying float height, cover;
  varying vec3 facing;

  void main() {
    float pixel = -2.0 * (viewMatrix * vec4(stem.xyz, 1.0)).z / (projectionMatrix[1][1] * viewport.y);
    float diameter = max(stem.w, 1.6 * pixel);
    cover = sqrt(stem.w / diameter);
    height = position.y + 0.5;
    vec3 outward = vec3(position.x, -position.z, 0.0);
    facing = mat3(viewMatrix) * outward;
    vec3 rise = vec3(0.0, 0.0, height * ${STEM_HEIGHT.toFixed(1)} - ${BREAST_HEIGHT});
    gl_Position = projectionMatrix * viewMatrix * vec4(stem.xyz + 0.5 * diameter * outward + rise, 1.0);
  }`;

const TRUNK_FRAGMENT = /* glsl */ `
  uniform vec3 trunk;
  varying float height, cover;
  varying vec3 facing;

  void main() {
    float light = 0.75 + 0.4 * dot(normalize(facing), vec3(-0.7, 0.0, 0.5));
    gl_FragColor = vec4(trunk * light, 0.9 * cover * (1.0 - smoothstep(0.45, 1.0, height)));
  }`;

const ringMaterial = material({ vertexShader: RING_VERTEX, fragmentShader: RING_FRAGMENT });
const trunkMaterial = material({ vertexShader: TRUNK_VERTEX, fragmentShader: TRUNK_FRAGMENT });

function ringsOf(peaks: Float32Array, diameters: Float32Array): BufferGeometry {
  const geometry = new BufferGeometry().setAttribute("position", new BufferAttribute(peaks, 3));
  return geometry.setAttribute("diameter", new BufferAttribute(diameters, 1));
}

function trunksOf(peaks: Float32Array, diameters: Float32Array): BufferGeometry {
  const stems = new Float32Array(4 * diameters.length);
  for (const [at, diameter] of diameters.entries())
    stems.set([...peaks.subarray(3 * at, 3 * at + 3), diameter], 4 * at);
  return copies(new CylinderGeometry(1, 1, 1, 8, 1, true), "stem", new BufferAttribute(stems, 4));
}

/** Trees as rings from above, and as cylinders at their diameters in 3D. */
export class TreeLayer {
  private readonly rings = layer(new Points(new BufferGeometry(), ringMaterial), 4);
  private readonly trunks = layer(new Mesh(new BufferGeometry(), trunkMaterial), 1);
  readonly group = new Group().add(this.rings, this.trunks);
  private peaks?: Float32Array;

  /** `trees` gives the diameters, once the peaks are the final ones. */
  set(peaks: Float32Array, fromAbove: boolean, trees?: Tree[]): void {
    if (peaks === this.peaks && fromAbove === this.rings.visible) return;
    this.peaks = peaks;
    this.rings.visible = fromAbove;
    this.trunks.visible = !fromAbove;
    const diameters = new Float32Array(peaks.length / 3).map((_, at) => trees?.[at].dbh ?? UNKNOWN_DIAMETER);
    if (fromAbove) replaceGeometry(this.rings, ringsOf(peaks, diameters));
    else replaceGeometry(this.trunks, trunksOf(peaks, diameters));
  }
}
