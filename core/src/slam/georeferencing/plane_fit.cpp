#include "georeferencing/plane_fit.hpp"

#include <algorithm>

#include "support/random.hpp"
#include "support/statistics.hpp"

namespace stemslam::survey {
namespace {

using Eigen::Vector2d;

double miss(const PlaneFit& fit, const Tie& tie) { return residual_of(fit, tie).norm(); }

// The upper median, so that of four ties three must agree.
double median_miss(const PlaneFit& fit, const std::vector<Tie>& ties) {
  constexpr std::size_t enough = 2000;
  std::vector<double> misses;
  for (std::size_t index = 0; index < ties.size(); index += 1 + ties.size() / enough)
    misses.push_back(miss(fit, ties[index]));
  return median(misses);
}

PlaneFit least_median(const std::vector<Tie>& ties) {
  constexpr int trials = 200;
  Random random(1);
  PlaneFit best = least_squares(ties);
  double least = median_miss(best, ties);
  for (int trial = 0; trial < trials; ++trial) {
    const PlaneFit fit = least_squares({ties[random.below(ties.size())], ties[random.below(ties.size())]});
    const double middle = median_miss(fit, ties);
    if (middle < least) std::tie(best, least) = std::pair(fit, middle);
  }
  return best;
}

}  // namespace

PlaneFit least_squares(const std::vector<Tie>& ties) {
  const auto count = static_cast<double>(ties.size());
  Vector2d map_centre = Vector2d::Zero();
  Vector2d real_centre = Vector2d::Zero();
  for (const Tie& tie : ties) {
    map_centre += tie.on_map.head<2>() / count;
    real_centre += tie.real / count;
  }
  Eigen::Matrix2d moments = Eigen::Matrix2d::Zero();
  double map_scatter = 0;

  for (const Tie& tie : ties) {
    const Vector2d from = tie.on_map.head<2>() - map_centre;
    moments += (tie.real - real_centre) * from.transpose();
    map_scatter += from.squaredNorm();
  }
  PlaneFit fit;
  fit.real_from_map.rotate(std::atan2(moments(1, 0) - moments(0, 1), moments.trace()));
  fit.real_from_map.translation() = real_centre - fit.real_from_map.linear() * map_centre;
  for (const Tie& tie : ties) fit.rmse += (fit.real_from_map * tie.on_map.head<2>() - tie.real).squaredNorm();
  fit.rmse = std::sqrt(fit.rmse / count);
  fit.inliers = static_cast<int>(ties.size());
  fit.spread = std::sqrt(map_scatter / count);
  fit.scale = map_scatter > 0 ? std::hypot(moments(1, 0) - moments(0, 1), moments.trace()) / map_scatter : 1;
  return fit;
}

PlaneFit fit_plane(const std::vector<Tie>& ties, double tolerance) {
  constexpr std::size_t fewest_to_outvote = 4;
  constexpr double medians = 3.5;  // about four standard deviations of a round Gaussian
  constexpr int rounds = 4;
  const bool robust = ties.size() >= fewest_to_outvote;
  PlaneFit fit = robust ? least_median(ties) : least_squares(ties);
  for (int round = 0; round < rounds; ++round) {
    const double limit = robust ? std::max(tolerance, medians * median_miss(fit, ties)) : INFINITY;
    std::vector<bool> inlier;
    std::vector<Tie> kept;
    for (const Tie& tie : ties) {
      inlier.push_back(miss(fit, tie) <= limit);
      if (inlier.back()) kept.push_back(tie);
    }
    fit = least_squares(kept);
    fit.inlier = std::move(inlier);
  }
  return fit;
}

}  // namespace stemslam::survey
