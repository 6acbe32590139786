// What one sweep's motion says of the next: the prediction step of an iterated Kalman filter.
#pragma once

#include "scan_matching/sweep_motion.hpp"

namespace stemslam {

/// The unknowns of a `SweepMotion`, three each, in this order.
enum MotionBlock { position = 0, orientation = 3, velocity = 6, angular_velocity = 9, angular_acceleration = 12 };
using MotionVector = Eigen::Matrix<double, 15, 1>;
using MotionMatrix = Eigen::Matrix<double, 15, 15>;

struct MotionEstimate {
  SweepMotion motion;
  MotionMatrix covariance = MotionMatrix::Zero();
};

inline constexpr double unknown_velocity = 2;  ///< m/s and rad/s, as a standard deviation

/// To the three unknowns from `block` on.
void add_variance(MotionMatrix& covariance, int block, double variance);
/// Over a time `t` (s): Q = q [t^3/3, t^2/2; t^2/2, t].
void add_white_acceleration(MotionMatrix& covariance, int value, int rate, double density, double t);

/// Knows the pose to `pose_sigma` (m and rad), and the velocities to `velocity_sigma` (m/s and rad/s).
MotionEstimate estimate_about(const SweepMotion& motion, double pose_sigma, double velocity_sigma);

/// The motion of a sweep of `duration` that starts `gap` after the end of the last one, or before it; both in s. It
/// goes on from that end, whose covariance matters: a lidar sees each direction only once a revolution, so parts of it
/// are guesses.
MotionEstimate predict_motion(const MotionEstimate& last, double gap, double duration);

/// The unknowns of `to` less those of `from`.
MotionVector motion_difference(const SweepMotion& from, const SweepMotion& to);
SweepMotion motion_after_step(SweepMotion motion, const MotionVector& step);

MotionMatrix inverse_of(const MotionMatrix& definite);
MotionVector solve_for(const MotionMatrix& definite, const MotionVector& right);

}  // namespace stemslam
