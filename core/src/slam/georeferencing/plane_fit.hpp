#pragma once

#include "georeferencing/ties.hpp"

namespace stemslam::survey {

/// The turn and shift in the plane that put the ties' places on the map onto their real ones.
struct PlaneFit {
  Eigen::Isometry2d real_from_map = Eigen::Isometry2d::Identity();
  std::vector<bool> inlier;  ///< one for each tie
  int inliers = 0;
  double rmse = 0;    ///< m
  double spread = 0;  ///< m, root mean square distance of the inliers from their centre on the map
  double scale = 1;   ///< what would fit best; it is not applied
};

/// m, the placed map minus the reference.
inline Eigen::Vector2d residual_of(const PlaneFit& fit, const Tie& tie) {
  return fit.real_from_map * tie.on_map.head<2>() - tie.real;
}

/// Over all ties by their weights, and without `inlier`.
PlaneFit least_squares(const std::vector<Tie>& ties);

/// Least squares on the ties that a least-median fit leaves; it bears nearly half of them being wrong.
/// Precise ties and the others each have their own median. No tie within `tolerance` (m) is an outlier. Needs two ties
/// or more.
PlaneFit fit_plane(const std::vector<Tie>& ties, double tolerance);

}  // namespace stemslam::survey
