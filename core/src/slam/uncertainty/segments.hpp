// The path in segments that are short enough to count as rigid, and the trees that each one sees.
#pragma once

#include <span>
#include <vector>

#include "odometry/recording.hpp"

namespace stemslam {

struct Segments {
  /// Consecutive trusted frames of one segment. A segment has several visits if the path returns to it.
  struct Visit {
    std::size_t segment = 0;
    std::vector<std::size_t> frames;
  };
  struct Sightings {
    std::size_t segment = 0;
    int count = 0;
  };

  std::vector<Vector3d> pivots;                 ///< m, the position of each segment's first frame
  std::vector<int> pieces;                      ///< of each segment
  std::vector<Visit> visits;                    ///< in the order of the frames
  std::vector<std::vector<Sightings>> of_tree;  ///< the segments that saw each tree
};

/// `tree_of_detection` is empty for a path that was not fitted to the trees. Otherwise a path that returns to a
/// segment and sees its trees again rejoins it, so the segments grow with the area and not with the time.
Segments cut_segments(const Recording& recording, const Path& path, std::span<const int> tree_of_detection,
                      std::size_t trees);

}  // namespace stemslam
