// Which trees of a map hide which from a run.
#pragma once

#include <map>

#include "visits/looks.hpp"

namespace stemslam {

/// Only between its first detection and its last is a tree known to stand.
inline bool surely_stands(std::span<const std::uint32_t> detections, std::size_t frame) {
  return !detections.empty() && frame >= detections.front() && frame <= detections.back();
}

class Occlusion {
 public:
  /// `detections` must outlive this.
  Occlusion(std::span<const Tree> trees, const DetectingFrames& detections);

  /// Takes out the misses in which another tree stood in the line of sight.
  void drop_hidden(const Tree& tree, std::vector<Look>& looks) const;

 private:
  struct Disc {
    Vector2d centre;   ///< m
    float half_width;  ///< m
    int id;
  };

  template <class Visit>
  void for_discs_near(const Eigen::AlignedBox2d& box, Visit visit) const;

  std::map<double, std::vector<Disc>> strips_;  ///< by x, and each sorted by y
  const DetectingFrames& detections_;
};

}  // namespace stemslam
