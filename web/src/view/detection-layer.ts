import {
  BufferAttribute,
  BufferGeometry,
  CustomBlending,
  FloatType,
  HalfFloatType,
  Mesh,
  NearestFilter,
  OneFactor,
  Points,
  type WebGLRenderer,
  WebGLRenderTarget,
} from "three";
import type { Detections } from "../model/detections.ts";
import { layer, material, replaceGeometry, square, uniforms } from "./materials.ts";
import { rgb } from "./palette.ts";
import { POSE_GLSL } from "./pose-textures.ts";

const COUNT_VERTEX = /* glsl */ `${POSE_GLSL}
  attribute float frame;
  attribute float scatter;
  uniform float lastFrame, pointSize, pixelRatio;
  uniform bool byScatter;
  flat varying vec4 tally;

  void main() {
    gl_Position = projectionMatrix * viewMatrix * vec4(place(int(frame), position), 1.0);
    gl_PointSize = pointSize * pixelRatio;
    float known = byScatter && scatter == 0.0 ? 0.0 : 1.0;
    tally = vec4(known * (byScatter ? scatter : frame / lastFrame), known, 1.0, 0.0);
  }`;

const COUNT_FRAGMENT = /* glsl */ `
  flat varying vec4 tally;
  void main() { gl_FragColor = tally * pow(max(0.0, 1.0 - 4.0 * dot(gl_PointCoord - 0.5, gl_PointCoord - 0.5)), 2.0); }`;

const SHADE_FRAGMENT = /* glsl */ `
  uniform highp sampler2D tallies;
  uniform float weight, fullCount;
  uniform vec3 ramp[5], muted;

  void main() {
    vec3 tally = texelFetch(tallies, ivec2(gl_FragCoord.xy), 0).rgb;
    if (tally.b == 0.0) discard;
    float along = 3.999 * clamp(tally.r / max(tally.g, 1e-4), 0.0, 1.0);
    vec3 colour = mix(muted, mix(ramp[int(along)], ramp[int(along) + 1], fract(along)), tally.g / tally.b);
    gl_FragColor = vec4(colour, min(1.0, pow(log(1.0 + weight * tally.b) / log(1.0 + fullCount), 1.3)));
  }`;

/** Metres: about the scatter of a tree in a sharp map. It only sets the exposure. */
const SHARP_SCATTER = 0.15;

/**
 * Detections as a density: `points` adds up counts in `tallies`, a slice at a time, and `picture` shades them.
 * So a smear looks faint and a sharp tree bright, and millions of points never hold up one frame.
 */
export class DetectionLayer {
  private readonly settings = {
    lastFrame: { value: 1 },
    pointSize: { value: 2 },
    byScatter: { value: false },
    weight: { value: 1 },
    fullCount: { value: 1 },
    ramp: { value: new Float32Array(15) },
  };
  readonly tallies: WebGLRenderTarget;
  readonly points: Points;
  readonly picture: Mesh;
  total = 0;

  constructor({ extensions }: WebGLRenderer) {
    const type = extensions.has("EXT_float_blend") ? FloatType : HalfFloatType;
    this.tallies = new WebGLRenderTarget(1, 1, {
      type,
      depthBuffer: false,
      minFilter: NearestFilter,
      magFilter: NearestFilter,
    });
    const adding = { blending: CustomBlending, blendSrc: OneFactor, blendDst: OneFactor };
    const counting = material({
      vertexShader: COUNT_VERTEX,
      fragmentShader: COUNT_FRAGMENT,
      uniforms: this.settings,
      ...adding,
    });
    const shading = material({
      vertexShader: "void main() { gl_Position = vec4(position, 1.0); }",
      fragmentShader: SHADE_FRAGMENT,
      uniforms: { ...this.settings, tallies: { value: this.tallies.texture } },
    });
    this.points = layer(new Points(new BufferGeometry(), counting), 0);
    this.picture = layer(new Mesh(square(), shading), 2);
  }

  setDetections(detections: Detections | undefined): void {
    const geometry = new BufferGeometry();
    this.total = detections?.order.length ?? 0;
    if (detections) {
      geometry.setAttribute("position", new BufferAttribute(detections.points, 3));
      geometry.setAttribute("frame", new BufferAttribute(detections.frameOf, 1));
      geometry.setAttribute("scatter", new BufferAttribute(new Uint8Array(this.total), 1, true));
      geometry.setIndex(new BufferAttribute(detections.order, 1));
      this.settings.lastFrame.value = Math.max(1, detections.numbers.length - 1);
    }
    replaceGeometry(this.points, geometry);
  }

  /** One level a detection, from 1 to 255; 0 where it belongs to no tree. */
  setScatter(levels: Uint8Array): void {
    (this.points.geometry.getAttribute("scatter") as BufferAttribute).copyArray(levels).needsUpdate = true;
  }

  setColours(ramp: string[], byScatter: boolean): void {
    this.settings.ramp.value = new Float32Array(ramp.flatMap(rgb));
    this.settings.byScatter.value = byScatter;
  }

  /** Makes the middle of a sharp tree just opaque at this zoom. */
  expose(metresAPixel: number, trees: number): void {
    // From afar the points shrink, so that neighbouring trees stay apart; from near they grow, to stay visible.
    const [fromAfar, fromNear] = [(0.3 * uniforms.spacing.value) / metresAPixel, 0.08 / metresAPixel];
    const pointSize = Math.max(2, Math.min(3.6, fromAfar), Math.min(6, fromNear));
    const shareUnderPoint = Math.min(1, (0.6 * pointSize * metresAPixel) ** 2 / (2 * Math.PI * SHARP_SCATTER ** 2));
    this.settings.pointSize.value = pointSize;
    this.settings.fullCount.value = Math.max(0.8, (0.4 * shareUnderPoint * this.total) / Math.max(1, trees));
  }

  /** The next slice to add. The picture is brightened by what is still missing after it. */
  setSlice(begin: number, end: number): void {
    this.points.geometry.setDrawRange(begin, end - begin);
    this.settings.weight.value = this.total / Math.max(1, end);
  }
}
