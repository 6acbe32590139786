// An IMU from its first sample to its use by the scan matcher.
#pragma once

#include "imu/gyro_alignment.hpp"
#include "imu/imu_prior.hpp"
#include "run/records.hpp"
#include "scan_matching/point_timing.hpp"
#include "scan_matching/scan_odometry.hpp"

namespace stemslam {

/// The IMU is put on trial once the sensor has moved: the latest sweeps are matched without it, with it as it is
/// declared, and with the mounting and clock that their rotations suggest. It is used only if it does no harm there,
/// and tried again if it later keeps predicting worse than constant velocity.
class ImuAid {
 public:
  explicit ImuAid(std::optional<Vector3d> up) : up_(std::move(up)) {}

  void declare(const ImuMount& mount) { mount_ = mount; }
  void add(const ImuSample& sample) { log_.add(sample); }

  /// Whether samples for the rest of this sweep are still to be expected.
  [[nodiscard]] bool lags(const RawSweep& sweep) const;
  /// A prior that takes the IMU as it is declared; null if there is none.
  [[nodiscard]] std::shared_ptr<MotionPrior> untried_prior(const RawSweep& sweep) const;

  struct Passed {
    std::shared_ptr<ImuPrior> prior;
    PointTiming timing;
    std::optional<SweepMotion> first_motion;  ///< if the trial began with the run's first sweep
  };
  /// Gets each sweep as it arrives, with the sample of it that is matched, and gives the outcome of a trial that
  /// passes.
  std::optional<Passed> observe(const RawSweep& sweep, std::vector<std::uint32_t> sample, bool moving,
                                const PointTiming& timing);
  /// Holds the trial now, if one is due and there are sweeps enough.
  std::optional<Passed> conclude(const PointTiming& timing);
  /// Whether the first trial is gathering its sweeps.
  [[nodiscard]] bool is_pending() const { return trials_ == 0 && !window_.empty(); }

  /// Gets each sweep as it is finally matched.
  void follow(const SweepTime& time, const ScanOdometry::Step& step);
  void add_remarks(Run& run) const;

 private:
  struct Held {
    RawSweep sweep;
    std::vector<std::uint32_t> sample;
    bool moving = false;
  };
  struct Replay {
    double score = 0;
    std::vector<LidarTurn> turns;
    ImuCalibration calibration;
    PointTiming timing;
    std::optional<SweepMotion> first_motion;
  };

  [[nodiscard]] ImuCalibration declared(double from, double to) const;
  [[nodiscard]] Replay replay(const PointTiming& timing, const std::optional<ImuCalibration>& calibration,
                              const std::optional<SweepMotion>& first_motion = {}) const;
  [[nodiscard]] Replay best_replay(const PointTiming& timing, const Replay& unaided) const;
  [[nodiscard]] std::string findings() const;

  std::optional<Vector3d> up_;
  ImuMount mount_;
  ImuLog log_;
  std::deque<Held> window_;
  std::shared_ptr<ImuPrior> prior_;  ///< once a trial has passed
  int trials_ = 0;
  int overruled_in_a_row_ = 0;

  // Counts of sweeps.
  std::size_t observed_ = 0;
  std::size_t within_log_ = 0;
  std::size_t followed_ = 0;
  std::size_t in_gaps_ = 0;
  std::size_t saturated_ = 0;
  std::size_t overruled_ = 0;
};

}  // namespace stemslam
