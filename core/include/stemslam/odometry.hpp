// Live odometry: a pose for each frame as it arrives, in bounded memory.
#pragma once

#include <memory>

#include "stemslam/frames.hpp"

namespace stemslam {

/// How a frame got its pose.
enum class FrameStatus {
  tracked,    ///< its stems matched from the predicted pose
  recovered,  ///< its stems matched after a global search
  carried,    ///< too few stems matched, and the motion prior carried it
  guessed,    ///< nothing matched: the pose follows its neighbours and may be wrong
};

struct OdometryStep {
  Pose map_from_sensor = Pose::Identity();
  FrameStatus status = FrameStatus::guessed;
  int piece = 0;       ///< rises when track is lost for good; poses of different pieces are unrelated
  int inliers = 0;     ///< stems that matched
  double overlap = 0;  ///< share of the frame's stems that matched
  double error = 0;    ///< m, horizontal RMSE of those stems; 0 when there are none
};

/// Chains frames by ICP, with a global match where that fails. `map_run` starts with this same chain.
class Odometry {
 public:
  Odometry();
  Odometry(Odometry&&) noexcept;
  Odometry& operator=(Odometry&&) noexcept;
  ~Odometry();

  OdometryStep push(const Frame& frame);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace stemslam
