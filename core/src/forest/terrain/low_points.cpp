#include "terrain/low_points.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "support/statistics.hpp"

namespace stemslam::measurement {
namespace {

struct LowLimits {
  double company_reach = 0.35;  // m; a false return has fewer than `company` others this near
  int company = 3;
  double level_step = 0.15;  // m; sparse ground has company too, in the lowest points of the columns around
  int level_company = 4;
  std::size_t most_false = 8;  // returns under one column
  double roughness = 0.06;     // m RMS about a plane: more than litter has, and less than the underside of a bush
  double steepest = 1.2;       // m a metre, 50 degrees
  double on_terrain = 0.1;     // m
};
constexpr LowLimits low_limits;

Vector3d in_map(const GridCell& cell, const PlacedCloud::Point& point) {
  Vector3d position = point.position.cast<double>();
  position.head<2>() += cell_centre(cell, column_size);
  return position;
}

bool has_company(const PlacedCloud& cloud, const GridCell& cell, const Vector3d& place) {
  const double reach = low_limits.company_reach;
  int near = 0;
  for (const int index : {4, 1, 3, 5, 7, 0, 2, 6, 8}) {
    const GridCell column = cell + GridCell(index % 3 - 1, index / 3 - 1);
    for (const PlacedCloud::Point& point : cloud.points(column, place.z() - reach, place.z() + reach)) {
      if ((in_map(column, point) - place).squaredNorm() < square(reach) && ++near > low_limits.company) return true;
    }
  }
  int level = 0;
  for_each_around(cloud.columns(), cell, 2, [&](const GridCell& column, const PlacedCloud::Range& range) {
    if (range.count == 0 || column == cell) return;
    level += static_cast<int>(std::abs(cloud.points(range).front().position.z() - place.z()) < low_limits.level_step);
  });
  return level >= low_limits.level_company;
}

LowPoints lows_of(const PlacedCloud& cloud, const GridCell& cell) {
  const auto points = cloud.points(*cloud.columns().find(cell));
  LowPoints lows;
  for (std::size_t index = 0; index < std::min(points.size(), low_limits.most_false) && !lows.firm; ++index) {
    const Vector3d place = in_map(cell, points[index]);
    if (has_company(cloud, cell, place)) {
      lows.firm = place;
    } else if (index == 0) {
      lows.isolated = place;
    }
  }
  return lows;
}

// Whether the firm points of the 3 by 3 columns lie on one plane that one could stand on.
bool is_smooth(const Lows& lows, const GridCell& cell, const Vector3d& own) {
  constexpr double fewest = 6;
  Matrix3d hessian = 1e-6 * Matrix3d::Identity();
  Vector3d gradient = Vector3d::Zero();
  double squares = 0;
  for_each_around(lows, cell, 1, [&](const GridCell&, const LowPoints& low) {
    if (!low.firm) return;
    const Vector3d offset = *low.firm - own;
    const Vector3d row(1, offset.x(), offset.y());
    hessian += row * row.transpose();
    gradient += offset.z() * row;
    squares += square(offset.z());
  });
  const double count = hessian(0, 0);
  if (count < fewest) return false;
  const Vector3d plane = hessian.inverse() * gradient;
  return squares - plane.dot(gradient) < (count - 3) * square(low_limits.roughness) &&
         plane.tail<2>().norm() < low_limits.steepest;
}

}  // namespace

Lows low_points(const PlacedCloud& cloud, Workers& workers) {
  Lows lows;
  for (std::size_t tile = 0; tile < cloud.columns().tile_count(); ++tile) lows[cloud.columns().tile(tile).corner] = {};
  workers.run_each(lows.tile_count(), [&](std::size_t number) {
    auto& tile = lows.tile(number);
    for (int index = 0; index < Lows::cells_in_tile; ++index) tile.values[index] = lows_of(cloud, tile.cell(index));
  });
  return lows;
}

bool grow_ground(Lows& lows, const Terrain& terrain) {
  const auto is_on_terrain = [&](const Vector3d& low) {
    return std::abs(low.z() - terrain.height(low.head<2>()).value_or(low.z())) < low_limits.on_terrain;
  };
  std::vector<GridCell> front;
  lows.for_each([&](const GridCell& cell, const LowPoints& low) {
    if (low.firm && is_on_terrain(*low.firm)) front.push_back(cell);
  });
  bool leaves_terrain = false;
  while (!front.empty()) {
    const GridCell cell = front.back();
    front.pop_back();
    if (!is_smooth(lows, cell, *lows.find(cell)->firm)) continue;
    for_each_around(lows, cell, 1, [&](const GridCell& next, const LowPoints& low) {
      if (!low.firm || low.is_ground) return;
      lows[next].is_ground = true;
      if (is_on_terrain(*low.firm)) return;
      leaves_terrain = true;
      front.push_back(next);
    });
  }
  return leaves_terrain;
}

std::vector<Vector3d> local_minima(const Lows& lows) {
  constexpr int reach = 4;  // columns
  std::vector<Vector3d> minima;
  lows.for_each([&](const GridCell& cell, const LowPoints& low) {
    if (!low.firm) return;
    bool is_lowest = true;
    for_each_around(lows, cell, reach, [&](const GridCell&, const LowPoints& other) {
      is_lowest = is_lowest && !(other.firm && other.firm->z() < low.firm->z());
    });
    if (is_lowest) minima.push_back(*low.firm);
  });
  return minima;
}

}  // namespace stemslam::measurement
