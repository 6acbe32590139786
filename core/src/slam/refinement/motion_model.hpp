#pragma once

#include "odometry/recording.hpp"
#include "refinement/pose_terms.hpp"

namespace stemslam {

/// What holds the poses besides their stems: the motion prior, the smoothness of the path, and "up". How much the
/// first two are worth is measured, axis by axis, on the path that the stems alone gave. All give way at a jump.
class MotionModel {
 public:
  MotionModel(const Recording& recording, const Path& path);

  [[nodiscard]] PoseTerms linearise(const Path& path) const;

 private:
  const Recording& recording_;
  Vector6 acceleration_sigma_;  ///< the standard deviation of the change from one step to the next
  Vector6 slip_;                ///< that of a prior's step, as a multiple of its Slip
};

}  // namespace stemslam
