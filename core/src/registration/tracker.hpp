#pragma once

#include "registration/icp.hpp"

namespace stemslam {

/// Matches frame after frame from a predicted pose. It learns what a right fit looks like on this run, and when ICP's
/// fit is not like that, or is no better than chance, it searches globally.
class Tracker {
 public:
  enum class Found { nothing, nearby, elsewhere };
  struct Result {
    Fit fit;
    Found found = Found::nothing;
  };

  Tracker() = default;
  /// Starts from a known figure for `noise()`.
  explicit Tracker(double noise) : noise_(noise), matches_(noise > 0 ? 2 : 0) {}

  /// `prior` says how firmly the guess is held, along the source's axes.
  Result track(const Cloud& source, const Target& target, const Pose& guess, const Matrix6& prior);

  /// m, the pairs' horizontal noise on one axis; 0 before the first match.
  [[nodiscard]] double noise() const { return noise_; }

 private:
  Result decide(const Cloud& source, const Target& target, const Pose& guess, const Matrix6& prior) const;

  double noise_ = 0;
  double share_ = 0.5;  ///< of the stems that are inliers
  int matches_ = 0;
};

}  // namespace stemslam
