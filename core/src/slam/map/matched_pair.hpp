#pragma once

#include "run/path.hpp"

namespace stemslam {

/// The stems that two frames share, reduced to second moments, so that their error under any poses costs nothing.
class MatchedPair {
 public:
  MatchedPair() = default;
  /// `partner` gives, for each stem of frame `last`, a stem of frame `first` or -1.
  MatchedPair(Frames frames, std::size_t first, std::size_t last, std::span<const int> partner);

  /// For frames that are put after `frames` others.
  void shift_frames(std::size_t frames) {
    first_ += frames;
    last_ += frames;
  }

  [[nodiscard]] double count() const { return moments_(6, 6); }
  /// m^2, the sum of the outer products of the residuals, along the map's axes.
  [[nodiscard]] Matrix3d scatter(const Path& path) const;
  /// m, the horizontal RMSE; 0 when no stems are shared.
  [[nodiscard]] double error(const Path& path) const;

 private:
  [[nodiscard]] Eigen::Matrix<double, 7, 3> residual_terms(const Path& path) const;

  std::size_t first_ = 0;
  std::size_t last_ = 0;
  Eigen::Matrix<double, 7, 7> moments_ = Eigen::Matrix<double, 7, 7>::Zero();  ///< of (last's stem, first's stem, 1)
};

/// m, the mean error of the pairs that share stems.
double mean_error(std::span<const MatchedPair> pairs, const Path& path);

}  // namespace stemslam
