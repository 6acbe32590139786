// Poses of the sensor from another source, at any time between them.
#pragma once

#include <string>
#include <vector>

#include "stemslam/frames.hpp"

namespace stemslam {

struct Trajectory {
  std::string name;           ///< for messages
  std::vector<double> times;  ///< rising, on the clock of the frames' stamps
  std::vector<Pose> poses;
  bool by_row = false;  ///< there is a pose for each frame in turn, and `times` count them from 0

  /// Nothing in a gap, or more than `reach` or a step beyond either end.
  [[nodiscard]] std::optional<Pose> at(double time, double reach = 0) const;
};

}  // namespace stemslam
