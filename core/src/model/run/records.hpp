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

/// Frames make a run of stems, or a stem map if there is only one. Sweeps make a run of sweeps, and parts a plot cloud.
using Record = std::variant<Frame, Sweep, CloudPart>;

}  // namespace stemslam
