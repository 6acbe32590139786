// The ground under a cloud.
#pragma once

#include "cloud/placed_cloud.hpp"

namespace stemslam::measurement {

/// `scanned` asks for points on all sides of a cell's centre, so that such cells add up to the area of a clipped plot.
enum class Cover : std::uint8_t { empty, touched, scanned };

struct TerrainCell {
  Vector3f plane = Vector3f::Zero();  ///< the height at its centre (m), and the slopes along x and y
  std::int32_t piece = 0;
  bool observed = false;  ///< ground was seen within about a metre; else the plane continues the ground further off
  Cover cover = Cover::empty;
};

/// Its cells are the cloud's columns.
struct Terrain {
  TiledGrid<TerrainCell> cells;

  /// m; nothing where the cloud has no point within metres.
  [[nodiscard]] std::optional<double> height(const Vector2d& place) const {
    const GridCell cell = grid_cell(place, column_size);
    const TerrainCell* found = cells.find(cell);
    if (found == nullptr) return std::nullopt;
    return found->plane[0] + found->plane.tail<2>().cast<double>().dot(place - cell_centre(cell, column_size));
  }
};

}  // namespace stemslam::measurement
