#pragma once

#include <vector>

#include "odometry/recording.hpp"

namespace stemslam {

/// For each tree of `result`, how often an average tree would have been detected in its place. That is the sum, over
/// the frames in which it stood, of the run's own detection rate at that place in the sensor's view.
std::vector<double> expected_detections(const Run& run, const Recording& recording, const Path& path,
                                        const MapResult& result);

}  // namespace stemslam
