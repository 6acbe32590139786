import type { Pose, Vector } from "#api/types";
import type { Trial } from "../worker/protocol.ts";

/** A tilt about x, a turn about z, then a shift, which starts from `offset`. */
export function poseOfPush({ x, y, yaw, tilt }: Trial["push"], offset: Vector = [0, 0, 0]): Pose {
  const [sinYaw, cosYaw, sinTilt, cosTilt] = [
    Math.sin(yaw / 2),
    Math.cos(yaw / 2),
    Math.sin(tilt / 2),
    Math.cos(tilt / 2),
  ];
  return {
    translation: [offset[0] + x, offset[1] + y, offset[2]],
    quaternion: [cosYaw * sinTilt, sinYaw * sinTilt, sinYaw * cosTilt, cosYaw * cosTilt],
  };
}
