import { Mesh, Vector2 } from "three";
import type { Cameras } from "./cameras.ts";
import { layer, material, square } from "./materials.ts";

/** From the middle to the edge, where the grid has faded out. */
const CELLS = 30;
const ORIGIN = new Vector2();

const VERTEX = /* glsl */ `
  varying vec2 cell;
  void main() {
    cell = position.xy * ${CELLS}.0;
    gl_Position = projectionMatrix * modelViewMatrix * vec4(cell, 0.0, 1.0);
  }`;

const FRAGMENT = /* glsl */ `
  uniform vec3 grid;
  varying vec2 cell;
  void main() {
    vec2 pixels = abs(fract(cell + 0.5) - 0.5) / fwidth(cell);
    float line = 1.0 - min(1.0, min(pixels.x, pixels.y));
    gl_FragColor = vec4(grid, 0.7 * line * (1.0 - smoothstep(0.3, 1.0, length(cell) / ${CELLS}.0)));
  }`;

/** Level squares of the scale bar's length, around the point that the camera looks at. */
export class GridLayer {
  readonly lines = layer(new Mesh(square(), material({ vertexShader: VERTEX, fragmentShader: FRAGMENT })), 0);

  follow({ target, north, groundHeight }: Cameras, cell: number): void {
    const middle = new Vector2(target.x, target.y).rotateAround(ORIGIN, -north).divideScalar(cell).round();
    middle.multiplyScalar(cell).rotateAround(ORIGIN, north);
    this.lines.position.set(middle.x, middle.y, groundHeight);
    this.lines.rotation.z = north;
    this.lines.scale.setScalar(cell);
  }
}
