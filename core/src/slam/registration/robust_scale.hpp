#pragma once

#include "registration/correspondences.hpp"

namespace stemslam::icp {

struct RobustScale {
  double noise = 0;         ///< m, sigma of a residual on one horizontal axis
  double height_noise = 0;  ///< m
  double cut = 0;           ///< m; pairs further apart are trimmed
};

/// From the pairs within the last `cut`. With Gaussian noise a horizontal distance is Rayleigh distributed, so its
/// q-quantile is sigma sqrt(-2 ln(1 - q)). The vertical sigma is the median absolute residual over 0.6745.
RobustScale estimate_scale(const Correspondences& pairs, const Target& target, double cut, double known_noise);

}  // namespace stemslam::icp
