// Whether the input and the path that it gave are physically plausible.
#pragma once

#include "odometry/recording.hpp"

namespace stemslam {

/// Adds a doubt for what makes the map wrong if it is as it seems, and a warning for what may well be harmless. Each
/// names the cause and what mends it. `path` is the result's, between the recording's clouds.
void check_plausibility(const Run& run, const Recording& recording, const Path& path, MapResult& result);

}  // namespace stemslam
