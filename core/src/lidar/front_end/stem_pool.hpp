// Stems from the pooled, deskewed points of a few consecutive sweeps.
#pragma once

#include <span>

#include "scan_matching/motion_prior.hpp"

namespace stemslam {

/// A sweep on its way to a frame of stems.
struct DeskewedSweep {
  Frame frame;                         ///< with its `scan`
  std::vector<Vector3f> points;        ///< m, in the sensor's frame at that pose
  std::optional<Vertical> vertical{};  ///< from gravity
};

/// One sweep of a sparse or non-repeating pattern shows few stems, and a few sweeps together show them all. Each frame
/// then lists the stems that its own points touch, where those points put them.
class StemPool {
 public:
  /// `up` is in the sensor's frame, if the user gave it.
  explicit StemPool(std::optional<Vector3d> up) : given_up_(std::move(up)) {}

  /// Fills in each frame's stems, diameters and "up". The sweeps are matched ones of one piece, or one unmatched sweep.
  void find_stems(std::span<DeskewedSweep> sweeps);

 private:
  std::optional<Vector3d> given_up_;
  int piece_ = 0;
  Vector3d position_ = Vector3d::Zero();  ///< of the last pool
  Vector3d up_ = Vector3d::UnitZ();       ///< along the odometry's axes: the running mean of the stems' own
  double up_weight_ = 0;                  ///< in stems
};

}  // namespace stemslam
