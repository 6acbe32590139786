#pragma once

#include "stemslam/saved.hpp"

namespace stemslam::saved {

/// Throws Malformed unless every index and coordinate is one that `map_run` could have given, since the exports and
/// the page rely on that.
void check_consistency(const SavedResult& result);

}  // namespace stemslam::saved
