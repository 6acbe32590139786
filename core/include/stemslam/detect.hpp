// Stems from a raw lidar sweep: the step on the vehicle.
#pragma once

#include <span>

#include "stemslam/frames.hpp"

namespace stemslam {

/// Finds the ground and the vertical stems in one sweep, and returns a frame with `stems` and `dbh` filled.
/// Points are in metres in the sensor's frame, in any order; the sensor may be tilted by up to 45 degrees.
/// Each stem within 31 m is given by its axis at breast height; a partly hidden one has NaN for its diameter.
/// Points that are not finite are passed over, and a cloud without stems gives an empty frame.
Frame detect_stems(std::span<const Eigen::Vector3d> points);

}  // namespace stemslam
