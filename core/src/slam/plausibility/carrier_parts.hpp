// Detections that ride with the sensor, such as a mast, a crane's post or the person who carries it.
#pragma once

#include <optional>
#include <vector>

#include "stemslam/result.hpp"

namespace stemslam {

/// A run without the parts of its carrier. Left in, each would become a tree wherever the carrier stops, and would
/// hold the odometry back. A part is a place near the sensor at which detections recur while the sensor travels.
class WithoutCarrier {
 public:
  /// `run` must outlive this.
  explicit WithoutCarrier(const Run& run);

  /// Has a note for each part that it lacks.
  [[nodiscard]] const Run& run() const { return stripped_ ? *stripped_ : original_; }

  /// Makes `tree_of_detection` count the original detections again.
  void restore_detections(MapResult& result) const;

 private:
  const Run& original_;
  std::optional<Run> stripped_;
  std::vector<bool> removed_;  ///< for each detection in input order
};

}  // namespace stemslam
