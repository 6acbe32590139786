// Telling stems from undergrowth and clutter, and which detection is of which stem.
#pragma once

#include "run/path.hpp"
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

struct StemSearch {
  double noise = 0;  ///< m, one axis: the scatter to expect of a stem
  /// Detections that a stem needs; by default a fifth of what a typical stem has, from 2 to 7.
  std::optional<int> fewest = std::nullopt;
  /// m, to which each mode is sought. The default leaves no trace of which cell a detection at an edge fell into.
  double precision = 2e-5;
};

/// Finds the density peaks of the trusted frames' detections that stand out sharply from their surroundings.
StemMap find_stems(Frames frames, const Path& path, const StemSearch& search, Workers& workers);

/// For each detection of the trusted frames, the nearest of `positions` within `reach` (m, horizontal), else -1.
std::vector<int> nearest_stems(Frames frames, const Path& path, std::span<const Vector3d> positions, double reach,
                               Workers& workers);

std::vector<Vector3d> positions_of(std::span<const Stem> stems);

}  // namespace stemslam
