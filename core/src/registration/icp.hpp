// Trimmed ICP for stems.
#pragma once

#include <vector>

#include "registration/target.hpp"

namespace stemslam {

struct IcpSettings {
  /// m, the pairs' horizontal noise on one axis if known, else 0. A few stems can fit far better than their noise.
  double noise = 0;
  /// How firmly the guess is held, along the source's axes. The default only settles what the stems leave open.
  Matrix6 prior = isotropic_information(10, 1);
  int iterations = 30;
};

/// A pose and what the stems say of it.
struct Fit {
  /// The standard deviation of the evidence that one covered stem gives.
  static constexpr double evidence_deviation = 1.8;

  Pose target_from_source = Pose::Identity();
  int covered = 0;                        ///< source stems with a target stem within reach
  int inliers = 0;                        ///< those that were not trimmed, each target stem counted once
  double error = INFINITY;                ///< m, horizontal RMSE of the inliers
  double noise = INFINITY;                ///< m, their robust scale on one axis
  double height_noise = 0;                ///< m
  double evidence = 0;                    ///< log likelihood ratio of a true match against a Poisson stand
  Matrix6 information = Matrix6::Zero();  ///< from the stems alone, along the source's axes
  std::vector<int> partner;               ///< for each source stem: its target stem if an inlier, else -1

  /// The evidence, less what a search within `freedom` (m) of some guess finds by luck, less a margin.
  /// A fit counts as a match only when this is positive.
  [[nodiscard]] double significance(double freedom) const;
};

/// Pairs stems by horizontal distance, trims the pairs at a multiple of their own scale, and steps by Gauss-Newton
/// on the rotation group, so a reflection cannot arise. With no iterations it only judges the guess.
Fit align(const Cloud& source, const Target& target, const Pose& guess, const IcpSettings& settings = {});

}  // namespace stemslam
