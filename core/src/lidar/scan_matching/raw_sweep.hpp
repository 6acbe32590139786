// A sweep in the form that the front end reads: usable points in single precision, and times in seconds.
#pragma once

#include <deque>

#include "scan_matching/sweep_motion.hpp"
#include "stemslam/sweep.hpp"

namespace stemslam {

struct RawSweep {
  /// Drops missing returns and those out of reach. Throws InputError if only some points have a time.
  explicit RawSweep(const Sweep& sweep);

  [[nodiscard]] std::vector<Vector3d> positions() const;

  std::int64_t number = 0;
  std::optional<double> time;
  std::vector<Vector3f> points;
  std::vector<float> phases;  ///< from the points' own times; empty without those
  double span = 0;            ///< s from the first of those times to the last
  double stamp_phase = 0.5;   ///< where `time` falls among them

  double interval = 0;    ///< s since the sweep before; `SweepClock` sets this and the next
  double revolution = 0;  ///< s that a sweep presumably takes if its points have no times
};

/// Tells the time between sweeps from their stamps, without the jitter of those.
class SweepClock {
 public:
  void tick(RawSweep& sweep);

 private:
  std::optional<double> last_stamp_;
  std::deque<double> steps_;  ///< between the latest stamps
};

/// The indices of about `count` points in a random order, the same on every platform. Near points are taken less often,
/// since they crowd together.
std::vector<std::uint32_t> sample_points(const RawSweep& sweep, std::size_t count);

}  // namespace stemslam
