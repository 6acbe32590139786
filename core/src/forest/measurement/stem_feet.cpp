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
  constexpr float step = 1;  // m
  const Cone& cone = stem.fit.cone;
  const double reach = 1.3 * cone.radius + 0.1 + step * cone.lean.norm();  // the butt swells
  for (float lowest = band_top;;) {
    Vector3d centre = stem.origin + cone.at(lowest).centre.cast<double>();
    float drop = 0;
    for (const NearPoint& point : cloud.near(centre, reach, -step, 0)) drop = std::min(drop, point.position.z());
    if (drop > -1e-3F) return centre;
    lowest += drop;
  }
}

// Without the undersides of crowns and the ends of limbs: no slope rises to them from the other points.
std::vector<Vector3d> on_one_slope(std::span<const Vector3d> points) {
  constexpr double reach = 15;  // m
  constexpr double slack = 1;   // m above a slope of 45 degrees
  TiledGrid<std::vector<Vector3d>> grid;
  for (const Vector3d& point : points) grid[grid_cell(point.head<2>(), reach)].push_back(point);
  std::vector<Vector3d> kept;
  for (const Vector3d& point : points) {
    bool is_aloft = false;
    for_each_around(grid, grid_cell(point.head<2>(), reach), 1, [&](const GridCell&, const auto& others) {
      for (const Vector3d& other : others) {
        is_aloft = is_aloft || point.z() - other.z() > slack + (point - other).head<2>().norm();
      }
    });
    if (!is_aloft) kept.push_back(point);
  }
  return kept;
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
  // Feet are among the local minima, which serves to find the stems.
  const Terrain rough = terrain_through(cloud, on_one_slope(local_minima(low_points(cloud, workers))), workers);
  std::vector<FittedStem> stems;
  add_distinct(stems, search_stems(cloud, rough, {}, workers));
  if (stems.empty()) return std::nullopt;
  add_stems_by_axis(stems, cloud, rough, workers);
  std::vector<Vector3d> feet;
  for (const FittedStem& stem : stems) feet.push_back(foot_of(cloud, stem));
  return terrain_through(cloud, on_one_slope(feet), workers);
}

}  // namespace stemslam::measurement
