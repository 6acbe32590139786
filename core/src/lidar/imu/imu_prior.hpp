#pragma once

#include "imu/preintegration.hpp"
#include "scan_matching/motion_prior.hpp"

namespace stemslam {

/// Predicts and deskews by an IMU, and refines its calibration from the matched poses in two Kalman filters: one of the
/// rotations, and one of the positions, which is linear once the rotations are known.
class ImuPrior final : public MotionPrior {
 public:
  /// `log` must outlive it. `doubt` scales the uncertainty of the mounting and the clock: 1 for a few degrees and ms.
  ImuPrior(const ImuLog& log, const ImuCalibration& calibration, double doubt) : log_(&log) {
    recalibrate(calibration, doubt);
  }

  /// Forgets what it has learnt.
  void recalibrate(const ImuCalibration& calibration, double doubt);

  [[nodiscard]] std::optional<MotionEstimate> predict(const MotionEstimate& last, const SweepTime& time) const override;
  void learn(const MotionEstimate& last, const SweepTime& time, const SweepMotion& found,
             const Matrix6& hessian) override;
  void restart() override { inertial_.reset(); }
  [[nodiscard]] std::optional<Vertical> vertical() const override;

  [[nodiscard]] const ImuCalibration& calibration() const { return calibration_; }
  [[nodiscard]] ImuLog::Health health(const SweepTime& time) const;

 private:
  /// Three rows of either filter's Jacobian.
  using Rows = Eigen::Matrix<double, 3, 15>;

  /// The IMU's own position and velocity, and gravity, along the odometry's axes.
  struct Inertial {
    double time = 0;
    Vector3d position, velocity, gravity;
    MotionMatrix covariance;  ///< of those, the accelerometer's bias and the lever
  };

  [[nodiscard]] bool covers(const SweepTime& time) const;
  [[nodiscard]] Preintegration integrate(double from, double to) const;
  [[nodiscard]] Rows rotation_jacobian(const Preintegration& step, const SweepTime& time) const;
  [[nodiscard]] Inertial started(const SweepMotion& motion, double time) const;
  [[nodiscard]] Inertial propagated(const SweepMotion& last, const Preintegration& step, const SweepTime& time) const;
  [[nodiscard]] std::shared_ptr<const SweepShape> shape_of(const SweepTime& time,
                                                           const std::optional<Vector3d>& gravity) const;
  void learn_rotation(const Preintegration& step, const SweepTime& time, const Matrix3d& turned, const Matrix3d& noise);
  void learn_position(Inertial state, const Pose& found, const Matrix3d& noise);

  const ImuLog* log_;
  ImuCalibration calibration_;
  MotionMatrix gyro_covariance_ = MotionMatrix::Zero();  ///< of its bias, mounting, clock and scale; the rest is unused
  std::optional<Inertial> inertial_;
  double force_noise_ = 0;  ///< m/s^2 per root Hz; it grows while the accelerometer disagrees with the lidar
};

}  // namespace stemslam
