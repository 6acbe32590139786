#include "registration/robust_scale.hpp"

#include <algorithm>
#include <cmath>

namespace stemslam::icp {

RobustScale estimate_scale(const Correspondences& pairs, const Target& target, double cut, double known_noise) {
  // A low quantile finds the inliers' scale even when most pairs are by chance.
  constexpr double share = 0.28;
  constexpr double rayleigh_quantile = 0.8106;
  constexpr double normal_median = 0.6745;
  constexpr double finest_noise = 0.005;  // of the spacing; keeps weights finite on noise-free input
  constexpr double tightest_cut = 0.08;   // of the spacing; real detections have heavy tails
  const double measured = std::sqrt(pairs.square_quantile(Correspondences::squared, cut, share)) / rayleigh_quantile;
  // A pose has three horizontal degrees of freedom, with which a handful of pairs fits too well.
  const double floor = known_noise * std::clamp(12.0 / static_cast<double>(pairs.size() + 1), 0.5, 1.0);
  RobustScale scale;
  scale.noise = std::max({measured, floor, finest_noise * target.spacing()});
  scale.cut = std::clamp(3.8 * scale.noise, tightest_cut * target.spacing(), target.reach());
  scale.height_noise =
      std::max(scale.noise, std::sqrt(pairs.square_quantile(Correspondences::dz, scale.cut, 0.5)) / normal_median);
  return scale;
}

}  // namespace stemslam::icp
