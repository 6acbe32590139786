// What an IMU says of the motion between two times (Forster et al. 2017), along the lidar's axes at the first.
#pragma once

#include "imu/imu_log.hpp"

namespace stemslam {

/// Takes an IMU's readings to the lidar's axes, clock and SI units.
struct ImuCalibration {
  Matrix3d lidar_from_imu = Matrix3d::Identity();
  Vector3d lever = Vector3d::Zero();       ///< m, where the IMU is in the lidar's frame
  double clock_offset = 0;                 ///< s, the IMU's stamps less the lidar's
  double rate_unit = 1;                    ///< rad/s
  double force_unit = 0;                   ///< m/s^2; 0 leaves the accelerometer out
  Vector3d gyro_bias = Vector3d::Zero();   ///< rad/s, along the lidar's axes
  Vector3d force_bias = Vector3d::Zero();  ///< m/s^2, likewise

  [[nodiscard]] Vector3d rate(const ImuSample& sample) const {
    return rate_unit * (lidar_from_imu * sample.angular_velocity) - gyro_bias;
  }
  [[nodiscard]] Vector3d force(const ImuSample& sample) const {
    return force_unit * (lidar_from_imu * sample.acceleration) - force_bias;
  }
};

struct Preintegration {
  /// Goes on for `seconds`, which may be negative. `start` is where it began, on the lidar's clock.
  void extend(const ImuLog& log, const ImuCalibration& calibration, double start, double seconds);

  double time = 0;  ///< s
  Matrix3d rotation = Matrix3d::Identity();
  Vector3d velocity = Vector3d::Zero();  ///< m/s, without gravity
  Vector3d position = Vector3d::Zero();  ///< m, likewise
  /// The single and the double integral of the rotation, by which a bias enters.
  Matrix3d once = Matrix3d::Zero();
  Matrix3d twice = Matrix3d::Zero();
};

}  // namespace stemslam
