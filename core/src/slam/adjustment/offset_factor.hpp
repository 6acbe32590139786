// Corrections to a track's clock and antenna, as unknowns of the fit in plan.
#pragma once

#include "adjustment/observation.hpp"
#include "stemslam/survey.hpp"

namespace stemslam::adjustment {

class OffsetFactor {
 public:
  /// `start` are those of the rigid placement. What the track gives stays fixed.
  OffsetFactor(LinearFit& fit, const Run& run, const MapResult& map, const Reference& track, const TrackOffsets& start);

  /// How far they move the antenna's place on the map at a fix.
  [[nodiscard]] Form shift(const Observation& fix, int axis) const;
  /// Fixes those that neither this fit nor the rigid placement has shown beyond chance.
  void hold_insignificant();
  [[nodiscard]] TrackOffsets offsets() const;

 private:
  [[nodiscard]] Vector3d velocity(std::size_t frame) const;
  [[nodiscard]] double value(std::size_t offset) const { return fit_.value({{first_ + offset, 1}}); }
  [[nodiscard]] double sigma(std::size_t offset) const;
  void hold();

  LinearFit& fit_;
  const Run& run_;
  const MapResult& map_;
  TrackOffsets start_;
  bool free_clock_;
  bool free_antenna_;
  std::size_t first_;                  ///< unknown: the clock, then the antenna along the two `level_` axes
  std::size_t first_row_ = 0;          ///< of their priors
  Eigen::Matrix<double, 3, 2> level_;  ///< horizontal axes in the sensor's frame; the path cannot show the third
};

}  // namespace stemslam::adjustment
