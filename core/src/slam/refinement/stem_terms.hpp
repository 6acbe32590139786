// The cost of all detections about their stems, with the stems eliminated.
#pragma once

#include "refinement/block_system.hpp"
#include "refinement/noise_model.hpp"
#include "refinement/weighted_sum.hpp"

namespace stemslam {

/// Each stem's best position is the weighted mean of its detections, so the stems drop out and leave equations on the
/// poses alone (the Schur complement). That matrix is dense wherever frames share a stem and is never formed: its
/// product with a vector takes two passes over the detections.
class StemTerms {
 public:
  struct Sighting {
    int stem = 0;
    int index = 0;         ///< in its frame
    float horizontal = 0;  ///< robust weights, 1/m^2
    float vertical = 0;
  };

  /// Weighs the detections under `path`, and moves the stems to their means. `noise` has a model for each run.
  StemTerms(Frames frames, const Path& path, const StemMap& map, std::span<const NoiseModel> noise, Workers& workers);

  [[nodiscard]] const Steps& gradient() const { return gradient_; }
  /// The Hessian of one pose with the stems held still.
  [[nodiscard]] const Matrix6& diagonal_block(std::size_t frame) const { return diagonal_blocks_[frame]; }
  /// The Hessian times `steps`.
  [[nodiscard]] Steps times(const Steps& steps, Workers& workers) const;

  /// The row of the normal equations for one more unknown: a length added to the range of every detection of a run.
  struct RangeRow {
    Steps coupling;  ///< with the poses
    double diagonal = 0;
    double gradient = 0;
    std::vector<Vector3d> stem_moves{};  ///< how far a metre of it moves each stem
  };
  [[nodiscard]] RangeRow range_row(Frames frames, FrameSpan run) const;
  /// The entry of the Hessian between the lengths of two different runs.
  [[nodiscard]] double range_coupling(const RangeRow& a, const RangeRow& b) const;

  /// Moves the stems as the poses' `steps` carry them.
  void move_stems(const Steps& steps, StemMap& map) const;

  [[nodiscard]] std::span<const Sighting> sightings(std::size_t frame) const {
    return std::span(sightings_).subspan(starts_[frame], ends_[frame] - starts_[frame]);
  }
  [[nodiscard]] const std::vector<Vector3d>& stems() const { return stems_; }

 private:
  void weigh(std::size_t frame, const Cloud& seen, const StemMap& map, const NoiseModel& noise);
  void linearise(std::size_t frame, const Cloud& seen);
  /// For each stem, the weighted sum over its sightings of `term(frame)(sighting)`.
  template <class Term>
  [[nodiscard]] std::vector<WeightedSum> sum_by_stem(Term term, Workers& workers) const;
  /// The moves of the eliminated stems that go with these steps of the poses.
  [[nodiscard]] std::vector<Vector3d> back_substitute(const Steps& steps, Workers& workers) const;

  const Path& path_;
  Workers& workers_;
  std::vector<std::size_t> starts_;
  std::vector<std::size_t> ends_;
  std::vector<Sighting> sightings_;
  std::vector<Vector3d> stems_;
  std::vector<Vector3d> weights_;  ///< of each stem, along each axis
  std::vector<Matrix6> diagonal_blocks_;
  Steps gradient_;
};

}  // namespace stemslam
