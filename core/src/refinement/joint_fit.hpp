#pragma once

#include "odometry/recording.hpp"
#include "support/workers.hpp"

namespace stemslam {

/// Fits all poses and stems to all detections by robust least squares. Each round tells the stems anew from the
/// sharper map, and ends by calling `after_round` with the share of the rounds done, the last excepted.
/// `noise` (m, one axis) is the scatter that the stems have at the start; it gives the scatter at the end.
double fit_jointly(const Recording& recording, Path& path, double noise, Workers& workers, const Progress& after_round);

}  // namespace stemslam
