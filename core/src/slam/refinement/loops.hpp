#pragma once

#include "odometry/recording.hpp"
#include "support/workers.hpp"

namespace stemslam {

/// Ties the run together wherever it sees a place again, however far it has drifted, and rejoins the pieces that
/// overlap. Gives the start of each revisit, the loops that moved the path, and those that it refused.
std::vector<Loop> close_loops(const Recording& recording, Path& path, Workers& workers, const Progress& progress);

}  // namespace stemslam
