import {
  BufferAttribute,
  type BufferGeometry,
  InstancedBufferGeometry,
  type Object3D,
  ShaderMaterial,
  type ShaderMaterialParameters,
  type Texture,
  Vector2,
} from "three";

/** What every shader may read. Colours are sRGB, as they go to the screen. */
export const uniforms = {
  posesFrom: { value: null as Texture | null },
  posesTo: { value: null as Texture | null },
  glide: { value: 1 },
  /** CSS pixels. */
  viewport: { value: new Vector2() },
  pixelRatio: { value: 1 },
  /** At the point that the camera looks at. */
  metresAPixel: { value: 1 },
  ink: { value: [0, 0, 0] },
  muted: { value: [0, 0, 0] },
  grid: { value: [0, 0, 0] },
  tree: { value: [0, 0, 0] },
  trunk: { value: [0, 0, 0] },
  doubt: { value: [0, 0, 0] },
};

/** Layers lie over each other in a fixed order, so none tests depth unless it asks to. */
export const material = (parameters: ShaderMaterialParameters) =>
  new ShaderMaterial({
    transparent: true,
    depthTest: false,
    depthWrite: false,
    ...parameters,
    uniforms: { ...uniforms, ...parameters.uniforms },
  });

/** A square from -1 to 1. */
export function squares(instanceCount: number): InstancedBufferGeometry {
  const corners = new Float32Array([-1, -1, 0, 1, -1, 0, 1, 1, 0, -1, 1, 0]);
  const geometry = Object.assign(new InstancedBufferGeometry(), { instanceCount });
  return geometry.setAttribute("position", new BufferAttribute(corners, 3)).setIndex([0, 1, 2, 0, 2, 3]);
}

/** The shaders move the vertices, so three.js cannot tell what is out of sight. */
export const layer = <T extends Object3D>(object: T, renderOrder: number): T =>
  Object.assign(object, { frustumCulled: false, renderOrder });

export function replaceGeometry(object: { geometry: BufferGeometry }, geometry: BufferGeometry): void {
  object.geometry.dispose();
  object.geometry = geometry;
}
