// Heights from diameters, by the stand's own trees.
#pragma once

#include <optional>
#include <span>

#include "stemslam/result.hpp"

namespace stemslam::measurement {

/// Näslund's curve: the height above breast height is (d / (a + b d))^2.
struct HeightCurve {
  double a = 0;
  double b = 0;
  double breast_height = 0;  ///< m
  double scatter = 0;        ///< of the trees about it, one standard deviation as a share of the height

  /// m, for a DBH in metres.
  [[nodiscard]] double height(double dbh) const;
};

/// From the whole trees with a measured height and DBH; nothing if they are too few, or all of them thin.
std::optional<HeightCurve> fit_height_curve(std::span<const Tree> trees, double breast_height);

/// Gives each tree with a DBH and no height the curve's, or that to which its stem was seen if that is more.
void model_heights(std::span<Tree> trees, const HeightCurve& curve);

}  // namespace stemslam::measurement
