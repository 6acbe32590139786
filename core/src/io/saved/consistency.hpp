#pragma once

#include "run/decisions.hpp"

namespace stemslam::saved {

/// Throws Malformed unless every index and coordinate is one that `map_run` could have given, since the exports and
/// the page rely on that.
void check_consistency(const ProjectData& result);

}  // namespace stemslam::saved
