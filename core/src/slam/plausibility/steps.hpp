// Whether the path is one that a carrier could have taken.
#pragma once

#include <optional>
#include <vector>

#include "odometry/recording.hpp"
#include "run/runs.hpp"

namespace stemslam {

/// The steps of one run that are too long or too fast for any carrier, and the leaps that it returns from at once.
/// A lasting jump between frames without a clock is possible: frames may be missing.
std::vector<Doubt> doubt_impossible_steps(const Run& run, const Recording& recording, const MapResult& result,
                                          FrameSpan span);

/// The steps of one run that leave the odometry file's on the word of a few stems.
std::vector<Doubt> doubt_steps_off_odometry(const Recording& recording, const Path& path, FrameSpan span);

/// The length of the odometry file's steps over that of the stems' matches, if the two cannot be in one unit.
std::optional<double> odometry_scale(const Recording& recording, const Path& path, FrameSpan span);

}  // namespace stemslam
