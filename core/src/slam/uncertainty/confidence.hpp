#pragma once

#include "odometry/recording.hpp"

namespace stemslam {

/// Sets each tree's `confidence`, from its detections and from its fit to the points if it has one.
void rate_trees(const Run& run, const Recording& recording, const Path& path, MapResult& result);

}  // namespace stemslam
