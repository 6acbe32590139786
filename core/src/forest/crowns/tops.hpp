// Where each tree ends, and whether that was seen.
#pragma once

#include "crowns/segmentation.hpp"

namespace stemslam::measurement {

struct TreeTop {
  Vector3d position = Vector3d::Zero();  ///< m, in the map
  bool is_plain = false;                 ///< it has air above it, and enough points below it
};

/// The top of each grown crown. Lowers the ceiling of a crown that has grown on into a taller one.
std::vector<TreeTop> find_tops(const Voxels& voxels, std::span<CrownSeed> seeds);

/// How far up the sweeps looked. A lidar's narrow fan ends every tree at the height of its upper edge.
class UpwardView {
 public:
  explicit UpwardView(const PlacedCloud& cloud);
  /// Whether enough rays went above this point. Always so without sweeps, where nothing is known of the rays.
  [[nodiscard]] bool looks_over(const Vector3d& top) const;

 private:
  struct View {
    Vector3d sensor = Vector3d::Zero();
    std::array<float, sectors> steepest{};  ///< m a metre, of the returns at each bearing
  };
  std::vector<View> views_;
};

}  // namespace stemslam::measurement
