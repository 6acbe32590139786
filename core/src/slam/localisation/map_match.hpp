// Matching two whole stem maps.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "geometry/rigid.hpp"

namespace stemslam {

struct MapMatch {
  Pose target_from_source = Pose::Identity();  ///< a yaw and a shift
  std::vector<int> partner;                    ///< for each source stem: its target stem, or -1
  int pairs = 0;
  double error = 0;  ///< m, their horizontal RMSE
};

/// Both maps are level, and either may be much the larger or have no heights. The stems are paired patch by patch, so a
/// map may be bent by more than the spacing of its stems. Gives nothing if no patch can be located.
std::optional<MapMatch> match_stem_maps(std::span<const Vector3d> source, std::span<const Vector3d> target);

}  // namespace stemslam
