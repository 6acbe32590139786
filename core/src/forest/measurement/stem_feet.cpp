#include "measurement/stem_feet.hpp"

#include <algorithm>

#include "measurement/stem_search.hpp"

namespace stemslam::measurement {
namespace {

// Columns beside the stem whose lowest point is on the terrain, with free space above it.
int open_ground_around(const PlacedCloud& cloud, const Terrain& terrain, const FittedStem& stem) {
  constexpr int reach = 6;            // columns
  constexpr double on_ground = 0.15;  // m
  constexpr double free_from = 0.5;   // m above it
  constexpr double free_to = 1.5;
  const Vector2d place = stem.position().head<2>();
  int open = 0;
  for_each_around(cloud.columns(), grid_cell(place, column_size), reach, [&](const GridCell& cell, const auto&) {
    const Vector2d centre = cell_centre(cell, column_size);
    const double ground = terrain.height(centre).value_or(0);
    open += static_cast<int>((centre - place).norm() > stem.fit.cone.radius + column_size &&
                             !cloud.points(cell, ground - on_ground, ground + on_ground).empty() &&
                             cloud.points(cell, ground + free_from, ground + free_to).empty());
  });
  return open;
}

// Down the stem, until its points end.
Vector3d foot_of(const PlacedCloud& cloud, const FittedStem& stem) {
  constexpr float step = 0.75F;  // m
  const Cone& cone = stem.fit.cone;
  const double reach = 1.3 * cone.radius + 0.1 + step * cone.lean.norm();  // the butt swells
  for (float lowest = breast_height;;) {
    const Vector3d centre = stem.origin + cone.at(lowest).centre.cast<double>();
    float drop = 0;
    for (const NearPoint& point : cloud.near(centre, reach, -step, 0)) drop = std::min(drop, point.position.z());
    if (drop > -1e-3F) return centre;
    lowest += drop;
  }
}

}  // namespace

bool stand_on_ground(const PlacedCloud& cloud, const Terrain& terrain, std::span<const FittedStem> stems) {
  constexpr int fewest_columns = 8;  // of about 150
  const auto is_on_ground = [&](const FittedStem& stem) {
    return open_ground_around(cloud, terrain, stem) >= fewest_columns;
  };
  return !stems.empty() && 4 * std::count_if(stems.begin(), stems.end(), is_on_ground) >= std::ssize(stems);
}

std::optional<Terrain> terrain_from_feet(const PlacedCloud& cloud, Workers& workers) {
  // Feet are among the local minima, and so are the undersides of crowns. That serves to find the stems.
  const Terrain rough = terrain_through(cloud, local_minima(low_points(cloud, workers)), workers);
  std::vector<FittedStem> stems;
  add_distinct(stems, search_stems(cloud, rough, {}, workers));
  if (stems.empty()) return std::nullopt;
  // A limb that starts high in a crown is no stem.
  constexpr double crown_reach = 4;  // m
  std::vector<Vector3d> ends;
  for (const FittedStem& stem : stems) ends.push_back(foot_of(cloud, stem));
  const StemGrid grid(stems);
  std::vector<Vector3d> feet;
  for (const Vector3d& end : ends) {
    const std::vector<std::size_t> near = grid.around(end.head<2>());
    const auto is_far_lower = [&](std::size_t other) {
      const double distance = (ends[other] - end).head<2>().norm();
      return distance < crown_reach && end.z() - ends[other].z() > 1 + distance;
    };
    if (std::none_of(near.begin(), near.end(), is_far_lower)) feet.push_back(end);
  }
  return terrain_through(cloud, feet, workers);
}

}  // namespace stemslam::measurement
