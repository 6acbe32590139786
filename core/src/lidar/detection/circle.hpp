#pragma once

#include <Eigen/Core>
#include <vector>

namespace stemslam::detection {

struct Circle {
  Eigen::Vector2d centre;  ///< m
  double radius = 0;       ///< m
  double misfit = 0;       ///< m, median distance of the points from the circle
};

/// Fits a circle to points on its near side, seen along the unit vector `view`.
Circle fit_near_side(const std::vector<Eigen::Vector2d>& points, const Eigen::Vector2d& view);

}  // namespace stemslam::detection
