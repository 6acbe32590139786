// Finding the ground under a cloud.
#pragma once

#include "cloud/terrain.hpp"
#include "support/workers.hpp"

namespace stemslam::measurement {

Terrain fit_terrain(const PlacedCloud& cloud, Workers& workers);

}  // namespace stemslam::measurement
