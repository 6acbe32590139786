// Telling stems from undergrowth and clutter, and which detection is of which stem.
#pragma once

#include "map/path.hpp"
#include "support/workers.hpp"

namespace stemslam {

struct Stem {
  Vector3d position = Vector3d::Zero();  ///< m, the mode of its detections, at their median height
  int observations = 0;
  double rmse = 0;  ///< m, horizontal
};

struct StemMap {
  std::vector<Stem> stems;
  std::vector<int> stem_of_detection;  ///< in input order; -1 for clutter and for frames that are not trusted
};

/// Finds the density peaks of the trusted frames' detections that stand out sharply from their surroundings and hold
/// at least `fewest` detections; by default, a fifth of what a typical stem has, from 2 to 7. `noise` (m, one axis) is
/// the scatter to expect of a stem.
StemMap find_stems(Frames frames, const Path& path, double noise, Workers& workers, std::optional<int> fewest = {});

/// For each detection of the trusted frames, the nearest of `positions` within `reach` (m, horizontal), else -1.
std::vector<int> nearest_stems(Frames frames, const Path& path, std::span<const Vector3d> positions, double reach,
                               Workers& workers);

std::vector<Vector3d> positions_of(std::span<const Stem> stems);

}  // namespace stemslam
