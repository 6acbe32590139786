// An IMU's mounting, clock offset and unit, from the rotations that a lidar found without it.
#pragma once

#include <span>

#include "imu/preintegration.hpp"

namespace stemslam {

struct LidarTurn {
  double from = 0;  ///< s, the middles of two sweeps
  double to = 0;
  double blur = 0;  ///< s over which each sweep's orientation is a mean
  Vector3d turn;    ///< rad, along the lidar's axes
};

/// The calibration under which the gyro gives the most alike turns. What they leave open stays as in `declared`.
ImuCalibration align_gyro(const ImuLog& log, std::span<const LidarTurn> turns, const ImuCalibration& declared);

/// The median misfit of the gyro's turns, as a share of the median turn and a scan matcher's noise.
double unexplained_share(const ImuLog& log, std::span<const LidarTurn> turns, const ImuCalibration& calibration);

}  // namespace stemslam
