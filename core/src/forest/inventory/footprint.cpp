// The convex hull of a cloud. Bare stems span less than the plot that they stood on, so their own hull is enlarged as
// in Ripley and Rasson's estimate of the window of a point pattern.
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>

#include "cloud/measured_cloud.hpp"
#include "inventory/coverage.hpp"

namespace stemslam::survey {
namespace {

// A hull as its extents in many directions.
class PlanHull {
 public:
  PlanHull() {
    for (std::size_t index = 0; index < sides_.size(); ++index) {
      const double angle = 2 * std::numbers::pi * static_cast<double>(index) / static_cast<double>(sides_.size());
      sides_[index].normal = {std::cos(angle), std::sin(angle)};
    }
  }

  void extend(const Vector2d& place) {
    for (Side& side : sides_) {
      if (side.normal.dot(place) > side.extent) side = {side.normal, side.normal.dot(place), place};
    }
  }

  [[nodiscard]] bool contains(const Vector2d& place) const {
    constexpr double slack = 0.01;  // m
    return std::all_of(sides_.begin(), sides_.end(),
                       [&](const Side& side) { return side.normal.dot(place) <= side.extent + slack; });
  }

  [[nodiscard]] int corners() const {
    int count = 0;
    for (std::size_t index = 0; index < sides_.size(); ++index) {
      count += static_cast<int>(sides_[index].corner != sides_[(index + 1) % sides_.size()].corner);
    }
    return count;
  }

 private:
  struct Side {
    Vector2d normal = Vector2d::Zero();
    double extent = -std::numeric_limits<double>::infinity();
    Vector2d corner = Vector2d::Zero();
  };
  std::array<Side, 72> sides_;
};

void add_window(PlanHull& window, const std::vector<Vector2d>& stems) {
  constexpr double most_on_hull = 0.5;  // of the stems; fewer of them say too little of their plot
  PlanHull hull;
  Vector2d middle = Vector2d::Zero();
  const auto count = static_cast<double>(stems.size());
  for (const Vector2d& stem : stems) {
    hull.extend(stem);
    middle += stem / count;
  }
  const double scale = 1 / std::sqrt(1 - std::min(most_on_hull, hull.corners() / std::max(1.0, count)));
  for (const Vector2d& stem : stems) window.extend(middle + scale * (stem - middle));
}

}  // namespace

std::set<Square> footprint(const MapResult& map, std::optional<int> only_piece) {
  using measurement::column_size;
  constexpr double block_size = 4;  // m
  constexpr int reach = 2;          // blocks from the points; a wider gap is no part of the plot
  std::vector<Vector2d> stems;
  for (const Tree& tree : map.trees) {
    if (tree.piece == only_piece.value_or(tree.piece)) stems.emplace_back(tree.position.head<2>());
  }
  PlanHull hull;
  std::size_t columns = 0;
  std::set<Square> filled;
  map.cloud->terrain->cells.for_each([&](const GridCell& cell, const measurement::TerrainCell& ground) {
    if (ground.cover == measurement::Cover::empty || ground.piece != only_piece.value_or(ground.piece)) return;
    ++columns;
    hull.extend(cell_centre(cell, column_size));
    filled.insert(square_of(cell_centre(cell, column_size), block_size));
  });
  constexpr std::size_t columns_a_crown = 12;  // at least; a bare stem stands in fewer
  if (columns < columns_a_crown * stems.size()) add_window(hull, stems);
  constexpr int across = 2 * reach + 1;
  std::set<Square> blocks;
  for (const auto& [x, y] : filled) {
    for (int index = 0; index < across * across; ++index) {
      blocks.emplace(x + index % across - reach, y + index / across - reach);
    }
  }
  constexpr int side = static_cast<int>(block_size / column_size);
  std::set<Square> area;
  for (const auto& [x, y] : blocks) {
    for (int index = 0; index < side * side; ++index) {
      const GridCell cell(side * x + index % side, side * y + index / side);
      if (hull.contains(cell_centre(cell, column_size))) area.emplace(cell.x(), cell.y());
    }
  }
  return area;
}

}  // namespace stemslam::survey
