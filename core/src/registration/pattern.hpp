#pragma once

#include "registration/contest.hpp"

namespace stemslam {

/// m, how far a search with no guess roams.
double global_freedom(const Cloud& source, const Target& target);

/// Matches by stem patterns, at any yaw, tilt and offset. `entries` are fits found otherwise, which compete too.
Ruling match_pattern(const Cloud& source, const Target& target, double noise = 0, std::vector<Fit> entries = {});

}  // namespace stemslam
