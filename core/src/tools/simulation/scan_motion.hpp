// The carrier of a simulated lidar: how it moves, and what of it is in view.
#pragma once

#include "simulation/scan_settings.hpp"
#include "simulation/terrain.hpp"
#include "stemslam/frames.hpp"

namespace stemslam {

/// The carrier's frame has its origin at the sensor, x ahead and z up.
class ScanMotion {
 public:
  explicit ScanMotion(const ScanSettings& settings);

  /// Smooth in `time`, which is in seconds.
  [[nodiscard]] Pose world_from_carrier(const Forest& forest, double time) const;
  /// The range at which a ray from the sensor, in the carrier's frame, meets the carrier; or `Ray::miss`.
  [[nodiscard]] double hit_carrier(const Eigen::Vector3d& direction) const;

 private:
  ScanSettings settings_;
  double phase_;
};

}  // namespace stemslam
