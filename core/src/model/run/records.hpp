// What reading yields, in time order and in metres. A record's type says what kind of dataset it belongs to.
#pragma once

#include <variant>

#include "stemslam/sweep.hpp"

namespace stemslam {

/// Points that are in map coordinates already: a tile of a plot cloud, or a part of one.
struct CloudPart {
  std::int64_t number = 0;
  std::optional<double> time;  ///< s
  std::vector<Eigen::Vector3d> points;
  bool ends_tile = true;
};

/// What an input says of its IMU. It comes before the samples, and again if more becomes known.
struct ImuMount {
  std::string name;  ///< of the file or the topic
  std::optional<Pose> lidar_from_imu{};
  std::string declared_by{};  ///< what gives that, in the plural
};

/// Frames make a run of stems, or a stem map if there is only one. Sweeps and IMU samples make a run of sweeps, and
/// parts a plot cloud.
using Record = std::variant<Frame, Sweep, CloudPart, ImuSample, ImuMount>;

}  // namespace stemslam
