// Which way is up, stretch by stretch of the run.
#pragma once

#include "map/matched_pair.hpp"

namespace stemslam {

struct Upright {
  Vector3d up = Vector3d::UnitZ();  ///< in the frame's own axes
  double weight = 0;                ///< 1/rad^2, this frame's part of its stretch's certainty
};

/// Uses the best cue that the run offers: the direction in which repeated detections scatter, which is along the
/// stems; else the axis that the sensor turns about; else the normal of the ground. `steps` are the odometry's matches.
std::vector<Upright> find_upright(Frames frames, const Path& path, std::span<const MatchedPair> steps);

}  // namespace stemslam
