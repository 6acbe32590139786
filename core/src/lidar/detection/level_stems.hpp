// Stems in points whose z is up.
#pragma once

#include <Eigen/Core>
#include <vector>

namespace stemslam::detection {

struct LevelStem {
  Eigen::Vector3d centre;  ///< m, its axis at breast height
  Eigen::Vector2d lean;    ///< m sideways for each metre up
  double radius = 0;       ///< m
  double dbh = 0;          ///< m; NaN where the stem is partly hidden, or too thin for the rays
  double bottom = 0;       ///< m, the z of its lowest section
  double top = 0;          ///< m, and of its highest
};

/// A stem's support is the sum of 1 / (1 + h^2) over its points, h metres from breast height. Those with least are
/// twigs in line, or too far or too hidden to be placed well. What counts as little depends on the lidar, so the
/// threshold follows the median, within bounds.
float least_support(std::vector<float> supports);

/// The sensor is at the origin or within a metre or so of it. Points beyond 31 m are passed over.
std::vector<LevelStem> find_level_stems(std::vector<Eigen::Vector3f> points);

}  // namespace stemslam::detection
