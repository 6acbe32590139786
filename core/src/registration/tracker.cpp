#include "registration/tracker.hpp"

#include <algorithm>
#include <cmath>

#include "registration/pattern.hpp"
#include "registration/yaw_scan.hpp"

namespace stemslam {
namespace {

/// m on one axis, allowing for the three horizontal degrees of freedom that the pose took.
double unbiased_noise(const Fit& fit) {
  return fit.error * std::sqrt(fit.inliers / std::max(1.0, 2.0 * fit.inliers - 3));
}

double inlier_share(const Fit& fit, const Cloud& source, const Target& target) {
  return fit.inliers / static_cast<double>(std::min(source.size(), target.stems.size()));
}

}  // namespace

Tracker::Result Tracker::track(const Cloud& source, const Target& target, const Pose& guess, const Matrix6& prior) {
  constexpr int memory = 20;  // matches
  if (source.empty() || target.stems.empty()) return {Fit{.target_from_source = guess}};
  Result result = decide(source, target, guess, prior);
  if (result.found != Found::nothing && result.fit.inliers >= 3) {
    matches_ = std::min(memory, matches_ + 1);
    noise_ += (unbiased_noise(result.fit) - noise_) / matches_;
    share_ += (inlier_share(result.fit, source, target) - share_) / matches_;
  }
  return result;
}

Tracker::Result Tracker::decide(const Cloud& source, const Target& target, const Pose& guess,
                                const Matrix6& prior) const {
  constexpr double usual_noise = 1.45;  // times the running figure
  constexpr double tolerable_noise = 1.8;
  constexpr double usual_share = 0.6;
  constexpr std::size_t fewest_for_a_search = 5;

  Fit local = align(source, target, guess, {.noise = noise_, .prior = prior});
  // The further ICP went, the more poses it could have stumbled on.
  const double strayed = separation(source, guess, local.target_from_source);
  const bool significant = local.inliers >= 2 && local.significance(2 * strayed) > 0;
  const auto usual = [&](const Fit& fit) {
    return unbiased_noise(fit) < usual_noise * noise_ && inlier_share(fit, source, target) > usual_share * share_;
  };
  if (significant && usual(local)) return {std::move(local), Found::nearby};
  if (std::min(source.size(), target.stems.size()) < fewest_for_a_search) {
    return {std::move(local), significant ? Found::nearby : Found::nothing};
  }

  const double freedom = global_freedom(source, target);
  Fit turned;
  if (local.significance(freedom) <= 0) {
    turned = align(source, target, best_yaw(source, target, guess), {.noise = noise_});
    if (turned.significance(freedom) > 0 && usual(turned)) return {std::move(turned), Found::elsewhere};
  }
  Ruling ruling = contest(source, target, {local, turned}, freedom, noise_);
  if (!ruling.matched || ruling.contested) ruling = match_pattern(source, target, noise_, {local, ruling.best});
  const bool stayed = separation(source, local.target_from_source, ruling.best.target_from_source) < target.reach() / 4;
  if (ruling.matched) return {std::move(ruling.best), stayed && significant ? Found::nearby : Found::elsewhere};
  // No pose stands out. The prediction breaks the tie, unless the fit there is as poor as a wrong row's.
  const bool kept =
      significant && (!ruling.contested || matches_ == 0 || unbiased_noise(local) < tolerable_noise * noise_);
  return {std::move(local), kept ? Found::nearby : Found::nothing};
}

}  // namespace stemslam
