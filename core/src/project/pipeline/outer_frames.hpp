// From the stages' upright, local coordinates back to those of the input.
#pragma once

#include "odometry/recording.hpp"

namespace stemslam {

/// Input in large coordinates gives a map in the same.
inline const Vector3d& map_origin(const Recording& recording) { return recording.origins.front(); }

/// Map from sensor, as the user gave the frame.
Pose outer_pose(const Recording& recording, const Path& path, std::size_t frame);

/// The stand with its "up" and its view cone along the sensor's own axes.
Stand outer_stand(const Recording& recording);

}  // namespace stemslam
