// The odometry of a Run that joins several.
#pragma once

#include "odometry/recording.hpp"

namespace stemslam {

/// Chains each run alone, so that each has its own stand parameters, noise and "up", and its own pieces. A stem map has
/// no odometry: it stands in the recording as an empty frame whose pose is guessed.
std::pair<Recording, Path> chain_runs(const Run& runs, Workers& workers, const Progress& progress);

/// `fill_guessed` within each run: the start of one says nothing of the end of the one before.
void fill_guessed(const Recording& recording, Path& path);

}  // namespace stemslam
