import { BufferAttribute, BufferGeometry, Group, Points } from "three";
import { type CloudPart, HEIGHT_STEP } from "../model/scenery.ts";
import { layer, solidMaterial } from "./materials.ts";
import { type Palette, rgb } from "./palette.ts";

/** Metres: about the distance between points, so that near surfaces close up. */
const POINT_SIZE = 0.035;
/** Metres above the ground at which the colours of the canopy end. */
export const CANOPY_HEIGHT = 20;
const LAS_GROUND = 2;
const LAS_STEM = 5;

const VERTEX = /* glsl */ `
  attribute vec2 look; // the class, and the height above the ground in steps
  attribute float hue;
  uniform bool byTree;
  uniform vec2 viewport;
  uniform float pixelRatio, ceiling, leastSize;
  uniform vec3 soil, trunk, canopy[3];
  flat varying vec3 colour;

  void main() {
    float height = look.y * ${HEIGHT_STEP};
    float along = 1.999 * min(1.0, height / ${CANOPY_HEIGHT}.0);
    colour = mix(canopy[int(along)], canopy[int(along) + 1], fract(along));
    if (look.x == ${LAS_GROUND}.0) colour = soil;
    if (look.x == ${LAS_STEM}.0) colour = trunk;
    if (byTree) colour = hue > 0.0 ? 0.58 + 0.36 * cos(6.2832 * (hue / 255.0 - vec3(0.0, 1.0, 2.0) / 3.0)) : soil;
    gl_Position = height > ceiling ? vec4(2.0, 2.0, 2.0, 1.0) : projectionMatrix * viewMatrix * vec4(position, 1.0);
    float pixelsAMetre = 0.5 * viewport.y * projectionMatrix[1][1] / gl_Position.w;
    gl_PointSize = clamp(${POINT_SIZE} * pixelsAMetre, leastSize, 5.0) * pixelRatio;
  }`;

const FRAGMENT = /* glsl */ `
  flat varying vec3 colour;
  void main() { gl_FragColor = vec4(colour, 1.0); }`;

/** A point cloud that is drawn a slice at a time, so that millions of points never hold up one frame. */
export class CloudLayer {
  private readonly settings = {
    ceiling: { value: Infinity },
    byTree: { value: false },
    leastSize: { value: 1 },
    canopy: { value: new Float32Array(9) },
  };
  private readonly material = solidMaterial({
    vertexShader: VERTEX,
    fragmentShader: FRAGMENT,
    uniforms: this.settings,
  });
  private parts: { part: CloudPart; points: Points; drawn: number }[] = [];
  readonly group = new Group();

  /** Parts that it has already stay on the GPU. Tells whether none was dropped, so that the picture can be added to. */
  set(parts: CloudPart[]): boolean {
    const grown = this.parts.every(({ part }, at) => part === parts[at]);
    if (!grown) {
      for (const { points } of this.parts) points.geometry.dispose();
      this.group.clear();
      this.parts = [];
    }
    for (const part of parts.slice(this.parts.length)) {
      const geometry = new BufferGeometry()
        .setAttribute("position", new BufferAttribute(part.positions, 3))
        .setAttribute("look", new BufferAttribute(part.looks, 2))
        .setAttribute("hue", new BufferAttribute(part.hues ?? new Uint8Array(part.looks.length / 2), 1));
      const points = layer(new Points(geometry, this.material), 0);
      this.parts.push({ part, points, drawn: 0 });
      this.group.add(points);
    }
    const total = parts.reduce((sum, { looks }) => sum + looks.length / 2, 0);
    this.settings.leastSize.value = total > 2_000_000 ? 1 : 1.6;
    return grown;
  }

  setColours({ canopy }: Palette): void {
    this.settings.canopy.value = new Float32Array(canopy.flatMap(rgb));
  }

  colourByTree(byTree: boolean): void {
    this.settings.byTree.value = byTree;
  }

  /** Points higher above the ground than this are left out. */
  setCeiling(metres: number): void {
    this.settings.ceiling.value = Math.min(metres, 1000);
  }

  /** Chooses the next `budget` points, the same share of what each part has left. Gives the share drawn after them. */
  nextSlice(afresh: boolean, budget: number): number {
    let [total, left] = [0, 0];
    for (const one of this.parts) {
      if (afresh) one.drawn = 0;
      total += one.part.looks.length / 2;
      left += one.part.looks.length / 2 - one.drawn;
    }
    for (const one of this.parts) {
      const count = Math.ceil((one.part.looks.length / 2 - one.drawn) * Math.min(1, budget / (left || 1)));
      one.points.geometry.setDrawRange(one.drawn, count);
      one.points.visible = count > 0;
      one.drawn += count;
    }
    return left <= budget ? 1 : 1 - (left - budget) / total;
  }
}
