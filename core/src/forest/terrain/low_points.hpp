// The lowest points of a cloud's columns, among which the ground is sought.
#pragma once

#include "cloud/terrain.hpp"
#include "support/workers.hpp"

namespace stemslam::measurement {

struct LowPoints {
  std::optional<Vector3d> firm;      ///< the lowest point that has company
  std::optional<Vector3d> isolated;  ///< a lower one that has none: sparse ground, or a false return
  bool is_ground = false;            ///< `firm` is known to be ground
};

using Lows = TiledGrid<LowPoints>;

/// Calls `visit(cell, value)` for the cells of a grid up to `reach` cells from `middle`, and for that one.
template <class Value, class Visit>
void for_each_around(const TiledGrid<Value>& grid, const GridCell& middle, int reach, Visit visit) {
  for (GridCell cell = middle.array() - reach; cell.y() <= middle.y() + reach; ++cell.y()) {
    for (cell.x() = middle.x() - reach; cell.x() <= middle.x() + reach; ++cell.x()) {
      if (const Value* value = grid.find(cell)) visit(cell, *value);
    }
  }
}

Lows low_points(const PlacedCloud& cloud, Workers& workers);

/// Marks as ground the smooth surfaces that continue the ground of `terrain`. Gives whether any lies off it.
bool grow_ground(Lows& lows, const Terrain& terrain);

/// The firm points that are lower than all others within two metres.
std::vector<Vector3d> local_minima(const Lows& lows);

}  // namespace stemslam::measurement
