#pragma once

#include "simulation/forest.hpp"
#include "stemslam/frames.hpp"
#include "support/random.hpp"

namespace stemslam {

/// The sensor's true poses along the road, one after another.
class Drive {
 public:
  explicit Drive(const SimulationSettings& settings);

  /// World from sensor. The sensor looks along x, with z up.
  Pose next(const Forest& forest);

 private:
  struct Stance {
    double distance = 0;  // m along the road
    double slew = 0;      // rad, from the road's heading
    double pitch = 0;     // rad
    double roll = 0;      // rad
  };
  Stance work_cycle(double distance);
  Stance stride(double distance);

  SimulationSettings settings_;
  Random random_;
  std::vector<std::int64_t> jump_frames_;
  std::int64_t frame_ = 0;
  double phase_;
  double cycle_ = -1;
  double swing_ = 0;
};

/// The first frames of `count` events: one at a random place in each equal share of the run, away from its ends.
std::vector<std::int64_t> spread_over(std::int64_t frames, int count, Random random);

}  // namespace stemslam
