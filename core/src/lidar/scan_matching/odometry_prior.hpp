#pragma once

#include "run/trajectory.hpp"
#include "scan_matching/motion_prior.hpp"

namespace stemslam {

/// A sweep's motion as the trajectory has it, if that covers the sweep.
std::optional<SweepMotion> motion_along(const Trajectory& trajectory, const SweepTime& stamped);

/// The steps of another odometry, each trusted as far as the latest ones proved right.
class OdometryPrior final : public MotionPrior {
 public:
  explicit OdometryPrior(std::shared_ptr<const Trajectory> trajectory) : trajectory_(std::move(trajectory)) {}

  [[nodiscard]] std::optional<MotionEstimate> predict(const MotionEstimate& last, const SweepTime& time) const override;
  void learn(const MotionEstimate& last, const SweepTime& time, const SweepMotion& found,
             const Matrix6& hessian) override;

 private:
  std::shared_ptr<const Trajectory> trajectory_;
  double shift_error_ = 0.05;  ///< m, the running mean for a step
  double turn_error_ = 0.01;   ///< rad
};

}  // namespace stemslam
