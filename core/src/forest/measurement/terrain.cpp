// Hierarchical robust interpolation. From coarse cells to fine ones, each cell fits a plane to the lowest points
// around it. A point well above the plane is taken for vegetation and loses its weight; one below keeps it longer.
#include "measurement/terrain.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <array>
#include <cmath>

#include "support/statistics.hpp"

namespace stemslam::measurement {
namespace {

constexpr int coarsest_level = 5;  // a level's cells are 2^level columns wide: 16 m
constexpr int tile_level = 3;
// Coarser levels use these lows too. Their own would be too few to show the slope of a small plot.
constexpr int coarsest_lows = 2;

using Lows = TiledGrid<std::optional<Vector3d>>;

struct GroundPlane {
  Vector3d plane = Vector3d::Zero();  // as in TerrainCell
  double support = 0;                 // the weight of the points on it
  bool needed = false;
};

double size_at(int level) { return column_size * (1 << level); }
GridCell coarser(const GridCell& cell, int levels) { return {cell.x() >> levels, cell.y() >> levels}; }

Lows lowest_points(const PlacedCloud& cloud) {
  Lows lows;
  cloud.columns().for_each([&](const GridCell& cell, const PlacedCloud::Range& column) {
    if (column.count == 0) return;
    const auto points = cloud.points(column);
    const auto is_lower = [](const auto& a, const auto& b) { return a.position.z() < b.position.z(); };
    Vector3d low = std::min_element(points.begin(), points.end(), is_lower)->position.cast<double>();
    low.head<2>() += cell_centre(cell, column_size);
    lows[cell] = low;
  });
  return lows;
}

// The lowest points of the cells up to `reach` cells away, from `origin`.
std::vector<Vector3d> lows_around(const Lows& lows, const GridCell& cell, int reach, const Vector3d& origin) {
  std::vector<Vector3d> around;
  around.reserve(square(2 * reach + 1));
  for (int row = -reach; row <= reach; ++row) {
    for (int column = -reach; column <= reach; ++column) {
      const auto* low = lows.find(cell + GridCell(column, row));
      if (low != nullptr && *low) around.emplace_back(**low - origin);
    }
  }
  return around;
}

// A false return far under the ground would be the lowest point at every level. But it has no company at its
// height, neither in its own column nor in those around.
bool is_isolated(const PlacedCloud& cloud, const Lows& lows, const GridCell& cell, const Vector3d& low) {
  constexpr double step = 0.4;  // m
  const std::vector<Vector3d> around = lows_around(lows, cell, 1, low);
  const auto is_level = [](const Vector3d& other) { return std::abs(other.z()) < step; };
  if (std::count_if(around.begin(), around.end(), is_level) >= 3) return false;
  const auto own = cloud.points(*cloud.columns().find(cell));
  const auto is_low = [&](const PlacedCloud::Point& point) { return point.position.z() < low.z() + step; };
  return std::count_if(own.begin(), own.end(), is_low) < 8;
}

std::array<Lows, coarsest_lows + 1> pyramid_of_lows(const PlacedCloud& cloud) {
  std::array<Lows, coarsest_lows + 1> pyramid{lowest_points(cloud)};
  for (int level = 0; level < coarsest_lows; ++level) {
    pyramid[level].for_each([&](const GridCell& cell, const std::optional<Vector3d>& low) {
      if (!low || (level == 0 && is_isolated(cloud, pyramid[0], cell, *low))) return;
      std::optional<Vector3d>& lowest = pyramid[level + 1][coarser(cell, 1)];
      if (!lowest || low->z() < lowest->z()) lowest = low;
    });
  }
  return pyramid;
}

// Iteratively reweighted least squares, tied weakly to `start`, so that a cell without ground points keeps that.
GroundPlane fit_ground(const std::vector<Vector3d>& lows, const Vector3d& start, double size, double tolerance) {
  constexpr int rounds = 3;
  const double lever = std::min(size, size_at(coarsest_lows));
  const Vector3d tie = 0.15 * Vector3d(1, square(lever), square(lever));
  GroundPlane ground{start, 0, true};
  for (int round = 0; round < rounds; ++round) {
    Matrix3d hessian = tie.asDiagonal();
    Vector3d gradient = tie.cwiseProduct(start - ground.plane);
    ground.support = 0;
    for (const Vector3d& low : lows) {
      const Vector3d row(1, low.x(), low.y());
      const double above = low.z() - ground.plane.dot(row);
      const double nearness = 1 / square(1 + low.head<2>().squaredNorm() / square(1.3 * size));
      const double weight = nearness / (1 + square(square(above / (above > 0 ? tolerance : 4 * tolerance))));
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
  const std::vector<Vector3d> around =
      lows_around(lows, grid_cell(centre, size_at(lows_level)), 2 << (level - lows_level), {centre.x(), centre.y(), 0});
  Vector3d start = Vector3d::Zero();
  if (level == coarsest_level) {
    std::vector<double> heights;
    for (const Vector3d& low : around) heights.push_back(low.z());
    start[0] = quantile(heights, 0.25);
    for (const double slack : {16, 8, 4, 2}) start = fit_ground(around, start, size, slack * tolerance).plane;
  } else {
    const GridCell parent = coarser(cell, 1);
    start = parents.find(parent)->plane;
    start[0] += start.tail<2>().dot(centre - cell_centre(parent, 2 * size));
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

}  // namespace

Terrain fit_terrain(const PlacedCloud& cloud, Workers& workers) {
  constexpr double least_support = 0.8;  // in points at a cell's centre
  const auto lows = pyramid_of_lows(cloud);
  TiledGrid<GroundPlane> parents;
  for (int level = coarsest_level; level > 0; --level) {
    parents = fit_level(cloud, lows[std::min(level, coarsest_lows)], parents, level, workers);
  }
  const TiledGrid<GroundPlane> planes = fit_level(cloud, lows[0], parents, 0, workers);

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

}  // namespace stemslam::measurement
