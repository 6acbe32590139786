#pragma once

#include <algorithm>

#include "odometry/recording.hpp"

namespace stemslam {

/// m^2, on one axis: the part of a detection's variance that persists from frame to frame, as that of a ground model or
/// of a stem's shape does. No number of frames averages it out, and the stems of one view may share it.
struct PersistentErrors {
  double horizontal = 0;
  double vertical = 0;
};

/// From a detection's whole variance (m^2, one axis), less the part that already shows between consecutive frames.
PersistentErrors persistent_errors(const Recording& recording, const Path& path, double horizontal, double vertical);

/// m, the typical distance of a view's stems from their centre.
inline double view_radius(const Recording& recording) { return std::max(1.0, recording.stand.range / 2); }

}  // namespace stemslam
