// Which tree each part of the canopy belongs to.
#pragma once

#include "cloud/placed_cloud.hpp"

namespace stemslam::measurement {

/// A voxel is a cube: one layer of a column.
inline int layer_of(double z) { return floor_to_int(z / column_size); }

struct Crowns {
  /// The layers from `first_layer` up to the next run's.
  struct Run {
    std::int32_t first_layer = 0;
    std::int32_t tree = -1;
  };

  TiledGrid<std::vector<Run>> columns;  ///< their runs from the lowest up

  /// The id of the tree that has a point of the cloud, or -1.
  [[nodiscard]] int tree_at(const Vector3d& point) const {
    const std::vector<Run>* runs = columns.find(grid_cell(point.head<2>(), column_size));
    if (runs == nullptr) return -1;
    int tree = -1;
    for (const Run& run : *runs) tree = run.first_layer <= layer_of(point.z()) ? run.tree : tree;
    return tree;
  }
};

}  // namespace stemslam::measurement
