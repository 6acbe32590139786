// Where the scan matcher expects the next sweep.
#pragma once

#include <optional>

#include "scan_matching/motion_filter.hpp"

namespace stemslam {

/// When a sweep was measured.
struct SweepTime {
  double duration = 0;  ///< s; 0 for a sweep that is taken as rigid
  double interval = 0;  ///< s from the middle of the sweep before it
  // The next three are on the clock of the stamps, which counts sweeps where those have no times.
  double middle = 0;
  double previous = 0;    ///< the middle of the sweep before it
  double clock_rate = 1;  ///< a second
  std::int64_t row = 0;   ///< the sweep's place in the run
  std::int64_t previous_row = 0;
};

/// The direction of up along the odometry's axes, and its variance in rad^2.
struct Vertical {
  Vector3d up = Vector3d::UnitZ();
  double variance = 0;
};

class MotionPrior {
 public:
  MotionPrior() = default;
  MotionPrior(const MotionPrior&) = default;
  MotionPrior& operator=(const MotionPrior&) = default;
  virtual ~MotionPrior() = default;

  /// The motion of the sweep that follows `last`, or nothing where this source has no data.
  [[nodiscard]] virtual std::optional<MotionEstimate> predict(const MotionEstimate& last,
                                                              const SweepTime& time) const = 0;
  /// Gets what matching made of that sweep, with the Hessian of its points.
  virtual void learn(const MotionEstimate& /*last*/, const SweepTime& /*time*/, const SweepMotion& /*found*/,
                     const Matrix6& /*hessian*/) {}
  /// A new piece starts, along axes of its own.
  virtual void restart() {}
  [[nodiscard]] virtual std::optional<Vertical> vertical() const { return std::nullopt; }
};

class ConstantVelocity final : public MotionPrior {
 public:
  [[nodiscard]] std::optional<MotionEstimate> predict(const MotionEstimate& last,
                                                      const SweepTime& time) const override {
    return predict_motion(last, time.interval - (last.motion.duration + time.duration) / 2, time.duration);
  }
};

}  // namespace stemslam
