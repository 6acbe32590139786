#include "adjustment/control_factor.hpp"

#include <algorithm>

#include "support/statistics.hpp"

namespace stemslam::adjustment {
namespace {

struct ControlLimits {
  double plan_sigma = 0.05;      ///< m, where none is stated: a total station or RTK, to the middle of a stem
  double height_sigma = 0.2;     ///< m; a stem has no mark for it
  double chi_square = 25;        ///< of a wrong point; generous, as the variances are estimates too
  double tolerance = 0.3;        ///< m; a smaller miss names no other tree
  std::size_t fewest = 3;        ///< points that can contradict another
  std::size_t most_tested = 10;  ///< beyond the rigid placement's outliers
  int rounds = 4;
  std::size_t draws = 8;
  VarianceComponent doubt{.firmness = 0.5};
};
constexpr ControlLimits control_limits;

}  // namespace

ControlFactor::ControlFactor(LinearFit& fit, const Deformation& graph, Part part,
                             const std::vector<const Observation*>& points)
    : fit_(fit),
      axes_(static_cast<int>(axes_of(part).size())),
      component_(fit.add_component(control_limits.doubt)),
      used_(points.size()) {
  const double unstated = part == Part::plan ? control_limits.plan_sigma : control_limits.height_sigma;
  for (const Observation* point : points) {
    std::size_t row = 0;
    for (const int axis : axes_of(part))
      row = fit.add_row({graph.shift(*point->blend, point->on_map, axis), point->misclosure[axis], 0, component_});
    first_rows_.push_back(row + 1 - axes_);
    variances_.push_back(square(point->sigma(part) > 0 ? point->sigma(part) : unstated) +
                         square(point->partner_sigma(part)));
    use(first_rows_.size() - 1, point->rigid_inlier);
  }
}

void ControlFactor::use(std::size_t point, bool used) {
  used_[point] = used;
  for (int axis = 0; axis < axes_; ++axis)
    fit_.row(first_rows_[point] + axis).weight = used ? 1 / variances_[point] : 0;
}

std::size_t ControlFactor::used() const {
  return static_cast<std::size_t>(std::count(used_.begin(), used_.end(), true));
}

void ControlFactor::settle() {
  for (int round = 0; round < control_limits.rounds; ++round) {
    fit_.solve(control_limits.draws);
    fit_.rescale();
  }
  fit_.solve(0);
}

// With C the covariance of the fitted point and v its own variance, leaving it out multiplies its residual by
// (I - C / v)^-1, and the result has the covariance v (I - C / v)^-1.
ControlFactor::Prediction ControlFactor::predict(std::size_t point) const {
  const double variance = variances_[point] * square(fit_.scale(component_));
  Vector2d residual = Vector2d::Zero();
  Eigen::Matrix2d relative = Eigen::Matrix2d::Zero();
  for (int axis = 0; axis < axes_; ++axis) {
    const Row& row = fit_.row(first_rows_[point] + axis);
    residual[axis] = fit_.value(row.form) - row.value;
    for (int other = 0; other <= axis; ++other) {
      relative(axis, other) = relative(other, axis) =
          fit_.covariance(row.form, fit_.row(first_rows_[point] + other).form) / variance;
    }
  }
  const Eigen::Matrix2d identity = Eigen::Matrix2d::Identity();
  const Eigen::Matrix2d inverse = Eigen::Matrix2d(identity + (used_[point] ? -1 : 1) * relative).inverse();
  return {used_[point] ? Vector2d(inverse * residual) : residual, residual.dot(inverse * residual) / variance};
}

bool ControlFactor::is_contradicted(std::size_t point) const {
  const Prediction prediction = predict(point);
  return prediction.chi_square > control_limits.chi_square && prediction.miss.norm() > control_limits.tolerance;
}

void ControlFactor::screen() {
  settle();
  // A wrong point widens the variances that it is tested by, so the worst one is tested without it.
  for (std::size_t tested = 0; tested < control_limits.most_tested && used() > control_limits.fewest; ++tested) {
    std::pair<double, std::size_t> worst(-1, 0);
    for (std::size_t point = 0; point < used_.size(); ++point) {
      if (used_[point]) worst = std::max(worst, {predict(point).chi_square, point});
    }
    use(worst.second, false);
    settle();
    if (!is_contradicted(worst.second)) break;
  }
  // Where the map has drifted, the rigid placement leaves out good points, and each that returns may bring the next.
  for (std::size_t before = 0; before != used();) {
    before = used();
    std::vector<std::size_t> cleared;
    for (std::size_t point = 0; point < used_.size(); ++point) {
      if (!used_[point] && !is_contradicted(point)) cleared.push_back(point);
    }
    for (const std::size_t point : cleared) use(point, true);
    settle();
  }
}

Judgement ControlFactor::judge(std::size_t point) const {
  if (used() < control_limits.fewest) return {used_[point]};
  return {used_[point], predict(point).miss};
}

}  // namespace stemslam::adjustment
