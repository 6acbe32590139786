// What one run says of each tree of a common map.
#pragma once

#include <limits>
#include <optional>

#include "run/runs.hpp"
#include "stemslam/result.hpp"

namespace stemslam {

/// Counted in views: frames from one spot count as one together.
struct Tally {
  double detections = 0;
  double expected = 0;  ///< of a typical tree in its place
  std::size_t first_look = std::numeric_limits<std::size_t>::max();
  bool seen = false;  ///< at all, also from beyond the range at which looks count
  /// The part of `expected` in which no other tree stood in the way. It is told only for a tree that was hardly seen.
  double unhidden = 0;

  Tally& operator+=(const Tally& other);
};

/// By tree id. `shared` marks the trees that several runs saw, which measure how keen the run's sensor is.
std::vector<Tally> tally_run(const Run& runs, const MapResult& map, FrameSpan run, const std::vector<bool>& shared);

/// By tree id: m, the median of the diameters that the frames give.
std::vector<std::optional<double>> median_diameters(const Run& runs, const MapResult& map, FrameSpan frames);

}  // namespace stemslam
