#include "allometry/height_curve.hpp"

#include <algorithm>
#include <cmath>

#include "measurement/tree_flags.hpp"
#include "support/statistics.hpp"

namespace stemslam::measurement {

double HeightCurve::height(double dbh) const { return breast_height + square(dbh / (a + b * dbh)); }

// 1 / sqrt(h - 1.3) = a / d + b is a line in 1 / d, which the Theil-Sen estimator fits in spite of a few wrong tops.
std::optional<HeightCurve> fit_height_curve(std::span<const Tree> trees, double breast_height) {
  constexpr std::size_t fewest_trees = 8;
  constexpr std::size_t most_partners = 50;  // of a tree, for the slopes
  std::vector<Vector2d> sample;
  std::vector<double> values;
  double thickest = 0;
  for (const Tree& tree : trees) {
    if (tree.dbh) values.push_back(*tree.dbh);
    const bool is_seen = tree.height_source == HeightSource::measured || tree.height_source == HeightSource::field;
    if (!is_seen || !tree.dbh || !tree.height || has_flag(tree, TreeFlag::broken_top) ||
        *tree.height < breast_height + 1)
      continue;
    sample.emplace_back(1 / *tree.dbh, 1 / std::sqrt(*tree.height - breast_height));
    thickest = std::max(thickest, *tree.dbh);
  }
  // A narrow fan of beams sees only the tops of the smallest trees, which say little of the rest.
  if (sample.size() < fewest_trees || thickest < median(values)) return std::nullopt;

  values.clear();
  for (std::size_t first = 0; first < sample.size(); ++first) {
    for (std::size_t second = first + 1; second < sample.size(); second += 1 + sample.size() / most_partners) {
      const Vector2d step = sample[second] - sample[first];
      if (step.x() != 0) values.push_back(step.y() / step.x());
    }
  }
  const double slope = median(values);
  const auto median_of = [&](auto value) {
    values.clear();
    for (const Vector2d& tree : sample) values.push_back(value(tree));
    return median(values);
  };
  // A sample of like trees leaves the slope open. So it is held to what stands show: at the middle tree, the height
  // grows by between a fifth and one times as much as the diameter, in proportion.
  const double middle = median_of([](const Vector2d& tree) { return tree.y() / tree.x(); });
  HeightCurve curve{std::clamp(slope, 0.1 * middle, 0.5 * middle), 0, breast_height};
  curve.b = std::max(0.0, median_of([&](const Vector2d& tree) { return tree.y() - curve.a * tree.x(); }));
  constexpr double sigmas_a_median = 1.4826;
  curve.scatter = sigmas_a_median * median_of([&](const Vector2d& tree) {
                    return std::abs(square((curve.a * tree.x() + curve.b) / tree.y()) - 1);
                  });
  return curve;
}

void model_heights(std::span<Tree> trees, const HeightCurve& curve) {
  for (Tree& tree : trees) {
    if (tree.height || !tree.dbh) continue;
    const bool has_curve = tree.measured && !tree.measured->stem_curve.empty();
    tree.height = std::max(curve.height(*tree.dbh), has_curve ? tree.measured->stem_curve.back().height + 1 : 0);
    tree.height_source = HeightSource::modelled;
  }
}

}  // namespace stemslam::measurement
