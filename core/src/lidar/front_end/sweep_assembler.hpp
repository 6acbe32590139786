// Whole sweeps from the messages that drivers publish.
#pragma once

#include <array>

#include "scan_matching/raw_sweep.hpp"

namespace stemslam {

/// Joins messages that hold parts of a revolution, that come too fast to be matched singly, or that come from two
/// lidars in turn. A sweep is given as soon as it has as many parts as the one before it had.
class SweepAssembler {
 public:
  /// Gives the sweeps that are complete.
  std::vector<RawSweep> push(RawSweep message);
  std::vector<RawSweep> finish();

  /// A note for the user; empty if the messages were whole sweeps.
  [[nodiscard]] std::string note() const;

 private:
  /// The share of the points in each direction: four by four cells on each face of a cube.
  using View = std::array<float, 96>;
  static View view_of(const RawSweep& message);
  [[nodiscard]] bool continues(const RawSweep& message, const View& view);

  std::optional<RawSweep> open_;
  View seen_{};  ///< by the parts of the latest sweep, which may have been given already
  std::size_t parts_ = 0;
  std::size_t usual_parts_ = 0;  ///< 0 until a sweep has ended
  double first_stamp_ = 0;
  double last_stamp_ = 0;
  std::deque<double> gaps_;  ///< s, between the latest stamps
  std::size_t messages_ = 0;
  std::size_t sweeps_ = 0;
};

}  // namespace stemslam
