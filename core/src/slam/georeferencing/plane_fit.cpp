#include "georeferencing/plane_fit.hpp"

#include <algorithm>
#include <array>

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
  double weights = 0;
  for (const Tie& tie : ties) weights += tie.weight;
  Vector2d map_centre = Vector2d::Zero();
  Vector2d real_centre = Vector2d::Zero();
  for (const Tie& tie : ties) {
    map_centre += tie.weight * tie.on_map.head<2>() / weights;
    real_centre += tie.weight * tie.real / weights;
  }
  Eigen::Matrix2d moments = Eigen::Matrix2d::Zero();
  double map_scatter = 0;

  for (const Tie& tie : ties) {
    const Vector2d from = tie.on_map.head<2>() - map_centre;
    moments += tie.weight * (tie.real - real_centre) * from.transpose();
    map_scatter += tie.weight * from.squaredNorm();
  }
  PlaneFit fit;
  // The cosine and sine of the best turn are in proportion to these.
  const Vector2d turn(moments.trace(), moments(1, 0) - moments(0, 1));
  if (turn.norm() > 0)
    fit.real_from_map.linear() = Eigen::Matrix2d{{turn.x(), -turn.y()}, {turn.y(), turn.x()}} / turn.norm();
  fit.real_from_map.translation() = real_centre - fit.real_from_map.linear() * map_centre;
  for (const Tie& tie : ties) fit.rmse += tie.weight * residual_of(fit, tie).squaredNorm();
  fit.rmse = std::sqrt(fit.rmse / weights);
  fit.inliers = static_cast<int>(ties.size());
  fit.spread = std::sqrt(map_scatter / weights);
  fit.scale = map_scatter > 0 ? turn.norm() / map_scatter : 1;
  return fit;
}

PlaneFit fit_plane(const std::vector<Tie>& ties, double tolerance) {
  constexpr std::size_t fewest_to_outvote = 4;
  constexpr double medians = 3.5;  // about four standard deviations of a round Gaussian
  constexpr int rounds = 4;
  const bool robust = ties.size() >= fewest_to_outvote;
  std::array<std::vector<Tie>, 2> qualities;  // the rough ones, then the precise
  for (const Tie& tie : ties) qualities.at(tie.precise ? 1 : 0).push_back(tie);
  const auto voters = [&](std::size_t quality) -> const std::vector<Tie>& {
    return qualities.at(quality).size() >= fewest_to_outvote ? qualities.at(quality) : ties;
  };
  PlaneFit fit = robust ? least_median(voters(1)) : least_squares(ties);
  for (int round = 0; round < rounds; ++round) {
    const auto limit_of = [&](std::size_t quality) {
      return robust ? std::max(tolerance, medians * median_miss(fit, voters(quality))) : INFINITY;
    };
    const std::array limits{limit_of(0), limit_of(1)};
    std::vector<bool> inlier;
    std::vector<Tie> kept;
    for (const Tie& tie : ties) {
      inlier.push_back(miss(fit, tie) <= limits.at(tie.precise ? 1 : 0));
      if (inlier.back()) kept.push_back(tie);
    }
    fit = least_squares(kept);
    fit.inlier = std::move(inlier);
  }
  return fit;
}

}  // namespace stemslam::survey
