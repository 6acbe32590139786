// The latest samples of an IMU, as it gave them.
#pragma once

#include <deque>

#include "geometry/rigid.hpp"
#include "stemslam/sweep.hpp"

namespace stemslam {

inline constexpr double standard_gravity = 9.80665;  ///< m/s^2

/// All times are on the IMU's own clock, in s.
class ImuLog {
 public:
  /// Leaves out a sample whose time does not rise, or whose time or rate is not finite.
  void add(const ImuSample& sample);
  void forget_before(double time);

  [[nodiscard]] bool empty() const { return samples_.empty(); }
  [[nodiscard]] double end() const { return samples_.back().time; }
  /// Interpolated, and held beyond the ends.
  [[nodiscard]] ImuSample at(double time) const;

  struct Health {
    bool covered = false;  ///< with no gap that a hand's motion could hide in
    bool gyro_saturated = false;
    bool accelerometer_saturated = false;
  };
  [[nodiscard]] Health health(double from, double to) const;

  /// m/s^2 in the accelerometer's unit, which is m/s^2, g or mg. 0 if it does not feel gravity.
  [[nodiscard]] double force_unit(double from, double to) const;

 private:
  struct Entry : ImuSample {
    bool gyro_saturated = false;
    bool accelerometer_saturated = false;
  };
  [[nodiscard]] std::deque<Entry>::const_iterator first_after(double time) const;

  std::deque<Entry> samples_;
  double largest_rate_ = 0;  ///< on any axis so far
  double largest_force_ = 0;
};

}  // namespace stemslam
