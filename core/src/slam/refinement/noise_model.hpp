#pragma once

#include <array>

#include "map/stems.hpp"
#include "odometry/pooled_stems.hpp"
#include "odometry/recording.hpp"

namespace stemslam {

/// The noise of one run's detections, horizontal and vertical, by their range from the sensor.
class NoiseModel {
 public:
  struct Variances {
    float horizontal = 1;  ///< m^2, one axis
    float vertical = 1;
  };

  /// From a sample of the detections' distances to their stems.
  NoiseModel(Frames frames, const RunPart& run, const Path& path, const StemMap& map);

  /// The frames that it holds for.
  [[nodiscard]] FrameSpan frames() const { return frames_; }

  /// What a detection is to be weighed by.
  [[nodiscard]] Variances at(float squared_range) const { return rings_[ring_of(squared_range)]; }
  /// m, over all ranges; 0 when no detection has a stem.
  [[nodiscard]] double horizontal() const { return horizontal_; }

  /// The direction in the map along which the detections scatter, if their heights err far more than their positions
  /// and independently. It is surer than the odometry's, whose pairs were chosen about another axis.
  [[nodiscard]] const std::optional<Vector3d>& stem_axis() const { return stem_axis_; }

  /// Applies to a detection's weight, and not to how far off it may lie.
  DesignEffects design_effects;

 private:
  static constexpr std::size_t ring_count = 8;

  [[nodiscard]] std::size_t ring_of(float squared_range) const {
    return std::min(ring_count - 1, static_cast<std::size_t>(std::sqrt(squared_range) * rings_a_metre_));
  }

  FrameSpan frames_;
  float rings_a_metre_;
  std::array<Variances, ring_count> rings_;
  double horizontal_ = 0;
  std::optional<Vector3d> stem_axis_;
};

/// One for each run.
std::vector<NoiseModel> measure_noise(const Recording& recording, const Path& path, const StemMap& map);

/// Over all ranges; 0 when no detection has a stem.
NoiseModel::Variances overall_variances(Frames frames, const Path& path, const StemMap& map);

}  // namespace stemslam
