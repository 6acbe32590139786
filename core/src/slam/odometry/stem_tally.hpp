#pragma once

#include <cstdint>
#include <span>
#include <unordered_map>

#include "stemslam/frames.hpp"

namespace stemslam {

/// Counts how often each stem near the vehicle has been seen and sent. It forgets stems that have left the view.
class StemTally {
 public:
  /// Takes the next frame, and returns the share of its stems that were seen before, and so are no clutter, but
  /// have not been sent often enough to become trees.
  double see(std::span<const Eigen::Vector3d> stems, const Pose& map_from_sensor);
  /// Counts the stems of that frame as sent.
  void send();
  void clear();

 private:
  struct Entry {
    Eigen::Vector2d place;  ///< m, where it was first seen
    std::int64_t last_seen = 0;
    int seen = 0;
    int sent = 0;
  };

  Entry* stem_at(const Eigen::Vector2d& place);
  void undo_drift(std::vector<Eigen::Vector2d>& places);

  std::unordered_multimap<std::uint64_t, Entry> entries_;  ///< by grid cell
  std::vector<Entry*> in_view_;
  Eigen::Isometry2d tally_from_map_ = Eigen::Isometry2d::Identity();
  std::int64_t frame_ = 0;
};

}  // namespace stemslam
