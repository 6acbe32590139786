import { DataTexture, FloatType, RGBAFormat } from "three";
import { POSE_SIZE } from "../model/poses.ts";

const FRAMES_A_ROW = 1024;
const SLOT_SIZE = 8;

/** For vertex shaders: `place` puts a point of a frame on the map, on its way between two states. */
export const POSE_GLSL = /* glsl */ `
  uniform highp sampler2D posesFrom;
  uniform highp sampler2D posesTo;
  uniform float glide;

  vec3 placeBy(highp sampler2D poses, int frame, vec3 point) {
    ivec2 slot = ivec2(2 * (frame % ${FRAMES_A_ROW}), frame / ${FRAMES_A_ROW});
    vec4 turn = texelFetch(poses, slot + ivec2(1, 0), 0);
    return texelFetch(poses, slot, 0).xyz + point + 2.0 * cross(turn.xyz, cross(turn.xyz, point) + turn.w * point);
  }

  vec3 place(int frame, vec3 point) {
    vec3 there = placeBy(posesTo, frame, point);
    return glide < 1.0 ? mix(placeBy(posesFrom, frame, point), there, glide) : there;
  }`;

interface Slot {
  texture: DataTexture;
  poses?: Float32Array;
}

/** The poses of the states in view. A step along the timeline uploads one of these and no points. */
export class PoseTextures {
  /** Two to glide between and one for the "before" side; the least recently used comes first. */
  private readonly slots: Slot[];

  constructor(frames: number) {
    const rows = Math.ceil(frames / FRAMES_A_ROW);
    this.slots = Array.from({ length: 3 }, () => {
      const data = new Float32Array(rows * FRAMES_A_ROW * SLOT_SIZE);
      return { texture: new DataTexture(data, 2 * FRAMES_A_ROW, rows, RGBAFormat, FloatType) };
    });
  }

  of(poses: Float32Array): DataTexture {
    const found = this.slots.findIndex((slot) => slot.poses === poses);
    const [slot] = this.slots.splice(Math.max(0, found), 1);
    this.slots.push(slot);
    if (found < 0) upload(slot, poses);
    return slot.texture;
  }

  dispose(): void {
    for (const { texture } of this.slots) texture.dispose();
  }
}

function upload(slot: Slot, poses: Float32Array): void {
  const data = slot.texture.image.data as Float32Array;
  for (let from = 0, to = 0; from < poses.length; from += POSE_SIZE, to += SLOT_SIZE) {
    for (let at = 0; at < POSE_SIZE; at++) data[to + (at < 3 ? at : at + 1)] = poses[from + at];
  }
  slot.poses = poses;
  slot.texture.needsUpdate = true;
}
