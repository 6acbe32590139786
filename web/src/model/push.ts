import type { Pose, Vector } from "#api/types";
import type { Trial } from "../worker/protocol.ts";

/** The odometry errs in two more ways than the sliders push: in height, and about a tilt axis at an angle from x. */
export type Push = Trial["push"] & { z?: number; tiltAxis?: number };

/** A tilt, a turn about z, then a shift, which starts from `offset`. */
export function poseOfPush({ x, y, z = 0, yaw, tilt, tiltAxis = 0 }: Push, offset: Vector = [0, 0, 0]): Pose {
  const [sinTilt, cosTilt, axis] = [Math.sin(tilt / 2), Math.cos(tilt / 2), tiltAxis + yaw / 2];
  return {
    translation: [offset[0] + x, offset[1] + y, offset[2] + z],
    quaternion: [
      Math.cos(axis) * sinTilt,
      Math.sin(axis) * sinTilt,
      Math.sin(yaw / 2) * cosTilt,
      Math.cos(yaw / 2) * cosTilt,
    ],
  };
}
