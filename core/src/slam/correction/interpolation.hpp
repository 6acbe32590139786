// Spreading a correction along the path.
#pragma once

#include "run/path.hpp"

namespace stemslam {

/// The power u of each frame of `stretch`, which runs from the paper's j to i: 0 for the first, 1 for the last.
/// `step_errors` (m) are the frames' odometry match errors, and `range` (m) weighs rotations against shifts. A rule
/// that measures no progress along the stretch, such as the path length of a machine at rest, falls back on the index.
std::vector<double> correction_powers(Powers rule, std::span<const FrameResult> stretch,
                                      std::span<const double> step_errors, double range);

/// Leaves frame `first` fixed and puts frame `first + powers.size() - 1` at `first_from_last`. The frames between take
/// their power of that correction, and the later frames of the piece follow rigidly.
void apply_correction(Path& path, std::size_t first, std::span<const double> powers, const Pose& first_from_last);

}  // namespace stemslam
