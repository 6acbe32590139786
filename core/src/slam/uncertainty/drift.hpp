#pragma once

#include "odometry/recording.hpp"

namespace stemslam {

/// The expected absolute trajectory error (ATE) of the trusted frames, after one rigid alignment of each piece.
/// `result` gives the method, the trees and the noise.
Drift estimate_drift(const Recording& recording, const Path& path, const MapResult& result);

}  // namespace stemslam
