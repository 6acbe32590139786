// The crowns of the listed trees, and the heights of those whose tops were seen.
#pragma once

#include "cloud/crowns.hpp"
#include "cloud/terrain.hpp"
#include "stemslam/result.hpp"
#include "support/workers.hpp"

namespace stemslam::measurement {

/// Sets the measured heights, and the flags that rest on the crowns. Every tree with a `measured` takes part.
Crowns measure_crowns(const PlacedCloud& cloud, const Terrain& terrain, std::span<Tree> trees, Workers& workers);

}  // namespace stemslam::measurement
