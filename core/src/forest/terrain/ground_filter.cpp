// Hierarchical robust interpolation, after Kraus and Pfeifer. From coarse cells to fine ones, each cell fits a plane to
// the lowest points around it. A point well above the plane is taken for vegetation and loses its weight; one below
// keeps it longer. That cuts off crests and knolls, so the ground then grows along smooth surfaces and is fitted again.
#include "terrain/ground_filter.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "support/statistics.hpp"

namespace stemslam::measurement {
namespace {

constexpr int coarsest_level = 5;  // a level's cells are 2^level columns wide: 16 m
constexpr int tile_level = 3;
// Coarser levels use these lows too. Their own would be too few to show the slope of a small plot.
constexpr int coarsest_lows = 2;

struct WeighedLow {
  Vector3d position;
  // How far above and below the plane it may lie and keep its weight, as multiples of the tolerance.
  double slack_above = 1;
  double slack_below = 1;
};

struct GroundPlane {
  Vector3d plane = Vector3d::Zero();  // as in TerrainCell
  double support = 0;                 // the weight of the points on it
  bool needed = false;
};

double size_at(int level) { return column_size * (1 << level); }
GridCell coarser(const GridCell& cell, int levels) { return {cell.x() >> levels, cell.y() >> levels}; }

// The low points of the cells up to `reach` cells away, from `origin`.
std::vector<WeighedLow> lows_around(const Lows& lows, const GridCell& cell, int reach, const Vector3d& origin) {
  constexpr double any = 1e6;
  std::vector<WeighedLow> around;
  around.reserve(square(2 * reach + 1));
  for_each_around(lows, cell, reach, [&](const GridCell&, const LowPoints& low) {
    if (low.firm) around.push_back({*low.firm - origin, low.is_ground ? any : 1, low.is_ground ? any : 4});
    if (low.isolated && !low.is_ground) around.push_back({*low.isolated - origin, 1, 1.5});
  });
  return around;
}

// A false return far under the ground would be the lowest point at every level, so isolated points stay behind.
Lows coarser_lows(const Lows& lows) {
  Lows coarse;
  lows.for_each([&](const GridCell& cell, const LowPoints& low) {
    if (!low.firm) return;
    LowPoints& lowest = coarse[coarser(cell, 1)];
    if (!lowest.firm || low.firm->z() < lowest.firm->z()) lowest = {low.firm, std::nullopt, low.is_ground};
  });
  return coarse;
}

double typical_height(const Lows& lows) {
  std::vector<double> heights;
  lows.for_each([&](const GridCell&, const LowPoints& low) {
    if (low.firm) heights.push_back(low.firm->z());
  });
  return median(heights);
}

// Iteratively reweighted least squares, tied weakly to `start`, so that a cell without ground points keeps that.
GroundPlane fit_ground(const std::vector<WeighedLow>& lows, const Vector3d& start, double size, double tolerance) {
  constexpr int rounds = 3;
  const double lever = std::min(size, size_at(coarsest_lows));
  const Vector3d tie = 0.15 * Vector3d(1, square(lever), square(lever));
  GroundPlane ground{start, 0, true};
  for (int round = 0; round < rounds; ++round) {
    Matrix3d hessian = tie.asDiagonal();
    Vector3d gradient = tie.cwiseProduct(start - ground.plane);
    ground.support = 0;
    for (const auto& [low, slack_above, slack_below] : lows) {
      const Vector3d row(1, low.x(), low.y());
      const double above = low.z() - ground.plane.dot(row);
      const double nearness = 1 / square(1 + low.head<2>().squaredNorm() / square(1.3 * size));
      const double misfit = above / tolerance / (above > 0 ? slack_above : slack_below);
      const double weight = nearness / (1 + square(square(misfit)));
      hessian += weight * row * row.transpose();
      gradient += weight * above * row;
      ground.support += weight;
    }
    ground.plane += hessian.inverse() * gradient;
  }
  return ground;
}

GroundPlane fit_cell(const Lows& lows, const TiledGrid<GroundPlane>& parents, const GridCell& cell, int level) {
  const double size = size_at(level);
  const double tolerance = 0.04 + 0.08 * size;  // m
  const Vector2d centre = cell_centre(cell, size);
  const int lows_level = std::min(level, coarsest_lows);
  const std::vector<WeighedLow> around =
      lows_around(lows, grid_cell(centre, size_at(lows_level)), 2 << (level - lows_level), {centre.x(), centre.y(), 0});
  const GridCell parent = coarser(cell, 1);
  Vector3d start = parents.find(parent)->plane;
  start[0] += start.tail<2>().dot(centre - cell_centre(parent, 2 * size));
  if (level == coarsest_level && !around.empty()) {
    std::vector<double> heights;
    for (const WeighedLow& low : around) heights.push_back(low.position.z());
    start[0] = quantile(heights, 0.15);
    for (const double slack : {16, 8, 4, 2}) start = fit_ground(around, start, size, slack * tolerance).plane;
  }
  return fit_ground(around, start, size, tolerance);
}

// The planes of every cell of this level that overlaps a tile of the cloud.
TiledGrid<GroundPlane> fit_level(const PlacedCloud& cloud, const Lows& lows, const TiledGrid<GroundPlane>& parents,
                                 int level, Workers& workers) {
  TiledGrid<GroundPlane> planes;
  const int across = 1 << std::max(0, tile_level - level);
  for (std::size_t tile = 0; tile < cloud.columns().tile_count(); ++tile) {
    const GridCell first = coarser(cloud.columns().tile(tile).corner, level);
    for (int index = 0; index < across * across; ++index) {
      planes[first + GridCell(index % across, index / across)].needed = true;
    }
  }
  workers.run_each(planes.tile_count(), [&](std::size_t number) {
    auto& tile = planes.tile(number);
    for (int index = 0; index < Lows::cells_in_tile; ++index) {
      if (tile.values[index].needed) tile.values[index] = fit_cell(lows, parents, tile.cell(index), level);
    }
  });
  return planes;
}

Cover cover_of(std::span<const PlacedCloud::Point> points) {
  constexpr std::size_t fewest = 8;
  if (points.empty()) return Cover::empty;
  Eigen::AlignedBox2f box;
  for (const PlacedCloud::Point& point : points) box.extend(point.position.head<2>());
  return points.size() >= fewest && box.contains(Vector2f::Zero()) ? Cover::scanned : Cover::touched;
}

Terrain interpolate(const PlacedCloud& cloud, const Lows& lows, Workers& workers) {
  constexpr double least_support = 0.8;  // in points at a cell's centre
  const Lows metre_lows = coarser_lows(lows);
  const Lows coarsest = coarser_lows(metre_lows);
  const Vector3d flat(typical_height(coarsest), 0, 0);
  TiledGrid<GroundPlane> parents;
  for (std::size_t tile = 0; tile < cloud.columns().tile_count(); ++tile) {
    parents[coarser(cloud.columns().tile(tile).corner, coarsest_level + 1)].plane = flat;
  }
  for (int level = coarsest_level; level > 0; --level) {
    parents = fit_level(cloud, level >= coarsest_lows ? coarsest : metre_lows, parents, level, workers);
  }
  const TiledGrid<GroundPlane> planes = fit_level(cloud, lows, parents, 0, workers);

  Terrain terrain;
  for (std::size_t number = 0; number < cloud.columns().tile_count(); ++number) {
    const auto& tile = cloud.columns().tile(number);
    const auto filled =
        *std::find_if(tile.values.begin(), tile.values.end(), [](auto range) { return range.count > 0; });
    const int piece = cloud.frames()[cloud.points(filled).front().frame]->piece;
    for (int index = 0; index < Lows::cells_in_tile; ++index) {
      const GridCell cell = tile.cell(index);
      terrain.cells[cell] = {planes.find(cell)->plane.cast<float>(), piece,
                             parents.find(coarser(cell, 1))->support > least_support,
                             cover_of(cloud.points(tile.values[index]))};
    }
  }
  return terrain;
}

}  // namespace

Terrain fit_terrain(const PlacedCloud& cloud, Workers& workers) {
  Lows lows = low_points(cloud, workers);
  Terrain terrain = interpolate(cloud, lows, workers);
  if (grow_ground(lows, terrain)) terrain = interpolate(cloud, lows, workers);
  return terrain;
}

Terrain terrain_through(const PlacedCloud& cloud, std::span<const Vector3d> points, Workers& workers) {
  Lows lows;
  for (const Vector3d& point : points) lows[grid_cell(point.head<2>(), column_size)] = {point, std::nullopt, true};
  return interpolate(cloud, lows, workers);
}

}  // namespace stemslam::measurement
