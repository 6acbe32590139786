// The terrain of a cloud that has no ground, as of cut-out trees or after a filter.
#pragma once

#include "measurement/stem_fit.hpp"

namespace stemslam::measurement {

/// Whether open ground shows around at least a quarter of the stems.
bool stand_on_ground(const PlacedCloud& cloud, const Terrain& terrain, std::span<const FittedStem> stems);

/// A surface through the lowest point of every stem; nothing if the cloud shows no stem.
std::optional<Terrain> terrain_from_feet(const PlacedCloud& cloud, Workers& workers);

}  // namespace stemslam::measurement
