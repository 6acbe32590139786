#pragma once

#include "run/trajectory.hpp"
#include "scan_matching/scan_odometry.hpp"

namespace stemslam {

/// Places sweeps by the user's own trajectory, and checks that against the scan matcher's.
class GivenPoses {
 public:
  explicit GivenPoses(std::shared_ptr<const Trajectory> trajectory) : trajectory_(std::move(trajectory)) {}

  /// The step that stands in place of the `matched` one.
  ScanOdometry::Step place(const SweepTime& time, const ScanOdometry::Step& matched);
  /// Throws InputError if the poses covered no sweep.
  void check_coverage() const;
  void add_remarks(Run& run) const;

 private:
  void compare(const Pose& given, const ScanOdometry::Step& matched);

  struct Mark {
    Pose given;
    Pose matched;
    int piece = 0;
    std::size_t sweep = 0;
  };

  std::shared_ptr<const Trajectory> trajectory_;
  Pose last_ = Pose::Identity();
  std::optional<Mark> mark_;  ///< where the stretch that is being compared began
  std::size_t sweeps_ = 0;
  std::size_t uncovered_ = 0;
  std::size_t stretches_ = 0;
  std::size_t disagreeing_ = 0;
  std::size_t first_disagreeing_ = 0;  ///< sweep
  double worst_ = 0;                   ///< m at 10 m
  Vector3d up_ = Vector3d::Zero();     ///< the sum of the matcher's, along the given axes
};

}  // namespace stemslam
