#include "scan_matching/odometry_prior.hpp"

#include "support/statistics.hpp"

namespace stemslam {
namespace {

/// Poses without stamps are those of the sweeps' middles, a row each.
SweepTime on_clock_of(const Trajectory& trajectory, SweepTime time) {
  if (!trajectory.by_row) return time;
  time.middle = static_cast<double>(time.row);
  time.previous = static_cast<double>(time.previous_row);
  time.clock_rate = time.interval > 0 ? (time.middle - time.previous) / time.interval : 0;
  return time;
}

}  // namespace

std::optional<SweepMotion> motion_along(const Trajectory& trajectory, const SweepTime& stamped) {
  const SweepTime time = on_clock_of(trajectory, stamped);
  const double span = time.duration * time.clock_rate;
  const std::optional<Pose> middle = trajectory.at(time.middle, span / 2);
  if (!middle) return std::nullopt;
  auto shape = std::make_shared<SweepShape>();
  for (int knot = 0; knot <= SweepShape::intervals; ++knot) {
    const double share = static_cast<double>(knot) / SweepShape::intervals - 0.5;
    shape->knots[knot] = middle->inverse() * trajectory.at(time.middle + share * span, span).value_or(*middle);
  }
  return SweepMotion{.middle = *middle, .duration = time.duration, .shape = std::move(shape)};
}

std::optional<MotionEstimate> OdometryPrior::predict(const MotionEstimate& last, const SweepTime& time) const {
  constexpr double margin = 2;           // times the usual error
  constexpr double least_shift = 0.005;  // m
  constexpr double least_turn = 0.001;   // rad
  constexpr double step_time = 0.1;      // s in which such an error arises
  std::optional<SweepMotion> motion = motion_along(*trajectory_, time);
  const std::optional<Pose> before = trajectory_->at(on_clock_of(*trajectory_, time).previous, time.duration);
  if (!motion || !before) return std::nullopt;
  motion->middle = nudged(last.motion.middle * before->inverse() * motion->middle, Vector6::Zero());
  const double shift = least_shift + margin * shift_error_;
  const double turn = least_turn + margin * turn_error_;
  MotionEstimate next{*motion};
  next.covariance.topLeftCorner<6, 6>() = last.covariance.topLeftCorner<6, 6>();
  add_variance(next.covariance, position, square(shift));
  add_variance(next.covariance, orientation, square(turn));
  add_variance(next.covariance, velocity, square(shift / step_time));
  add_variance(next.covariance, angular_velocity, square(turn / step_time));
  add_variance(next.covariance, angular_acceleration, square(2 * turn / square(step_time)));
  return next;
}

void OdometryPrior::learn(const MotionEstimate& last, const SweepTime& time, const SweepMotion& found,
                          const Matrix6& /*hessian*/) {
  constexpr double gain = 0.1;
  const std::optional<MotionEstimate> predicted = predict(last, time);
  if (!predicted) return;
  const Vector6 error = step_between(predicted->motion.middle, found.middle);
  shift_error_ += gain * (error.head<3>().norm() - shift_error_);
  turn_error_ += gain * (error.tail<3>().norm() - turn_error_);
}

}  // namespace stemslam
