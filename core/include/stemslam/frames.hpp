// The input of stemslam: frames of tree stems as the sensor saw them.
#pragma once

#include <Eigen/Geometry>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace stemslam {

/// A rigid transform acting on column vectors, in metres. Variables name both frames: `map_from_sensor`.
using Pose = Eigen::Isometry3d;

/// A pose from another source of motion, such as wheels or the vehicle's own odometry.
struct Prior {
  Pose odometry_from_sensor = Pose::Identity();
  /// Motion is taken only between priors of the same piece: a source that lost track starts a new one.
  int piece = 0;
};

struct Frame {
  std::int64_t number = 0;
  std::optional<double> time;          ///< s
  std::vector<Eigen::Vector3d> stems;  ///< m, in the sensor's frame; z = 0 throughout means 2D
  std::vector<double> dbh;             ///< m; empty, or one a stem with NaN where unknown
  std::optional<Prior> prior;

  [[nodiscard]] double stamp() const { return time.value_or(static_cast<double>(number)); }
};

/// The frames of one recording, in order, with what the reader has to say about them.
struct Run {
  std::vector<Frame> frames;
  std::vector<std::string> notes;     ///< how the input was understood
  std::vector<std::string> warnings;  ///< what was dropped or is missing
};

/// Input or settings that cannot be used. The message is for the user: it names file, line and cause.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace stemslam
