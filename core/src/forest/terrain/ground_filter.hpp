// Finding the ground under a cloud.
#pragma once

#include "terrain/low_points.hpp"

namespace stemslam::measurement {

Terrain fit_terrain(const PlacedCloud& cloud, Workers& workers);

/// For a cloud without ground: a smooth surface through the given points. None of it counts as observed but for their
/// surroundings.
Terrain terrain_through(const PlacedCloud& cloud, std::span<const Vector3d> points, Workers& workers);

}  // namespace stemslam::measurement
