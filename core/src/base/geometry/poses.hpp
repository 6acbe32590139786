// A pose as the seven numbers x y z qx qy qz qw.
#pragma once

#include <array>
#include <optional>

#include "stemslam/frames.hpp"

namespace stemslam {

using PoseValues = std::array<double, 7>;

/// With qw >= 0.
PoseValues values_of(const Pose& pose);

/// Nothing unless the values are finite and the quaternion is of unit length, but for rounding.
std::optional<Pose> pose_from_values(const PoseValues& values);

/// Appends the line "stamp x y z qx qy qz qw".
void append_tum_line(std::string& text, double stamp, const Pose& pose);

}  // namespace stemslam
