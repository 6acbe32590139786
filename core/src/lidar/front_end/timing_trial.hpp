// Which timing of the points is right, told by matching the first sweeps under each.
#pragma once

#include "run/trajectory.hpp"
#include "scan_matching/carrier.hpp"
#include "scan_matching/point_timing.hpp"
#include "scan_matching/scan_odometry.hpp"

namespace stemslam {

/// The indices of the points to match: a sample without the carrier, or without all near points until that is known.
std::vector<std::uint32_t> matching_sample(const RawSweep& sweep, const Carrier& carrier);

/// Whether skew would move a point at 10 m by more than the points' noise.
bool is_moving(const ScanOdometry::Step& step);

class TimingTrial {
 public:
  /// `odometry` may be null.
  TimingTrial(std::optional<Vector3d> up, std::shared_ptr<const Trajectory> odometry)
      : up_(std::move(up)), odometry_(std::move(odometry)) {}

  /// Also shows the sweep to `carrier`, from where the leading timing puts it, and gives that step. The likeliest
  /// timing is also tried with `imu`, if that is not null when the trial begins.
  ScanOdometry::Step push(const RawSweep& sweep, std::span<const std::uint32_t> sample, Carrier& carrier,
                          std::shared_ptr<MotionPrior> imu);

  [[nodiscard]] PointTiming leader() const { return candidates_.empty() ? PointTiming() : candidates_.front().timing; }
  [[nodiscard]] std::optional<SweepMotion> first_motion() const {
    return candidates_.empty() ? std::nullopt : candidates_.front().odometry.first_motion();
  }
  /// A sensor that stands still decides nothing.
  [[nodiscard]] bool is_decided() const { return candidates_.size() == 1; }
  /// Whether the sweeps match where they are while their points move on: another SLAM has registered them.
  [[nodiscard]] bool shows_registered_sweeps() const;

 private:
  struct Candidate {
    PointTiming timing;
    ScanOdometry odometry;
    ScanOdometry::Step last{};
    double total = 0;  ///< of its scores while the sensor moved
  };

  void begin(const RawSweep& sweep, std::shared_ptr<MotionPrior> imu);
  void watch_for_registration(const RawSweep& sweep, std::span<const std::uint32_t> sample,
                              const ScanOdometry::Step& step);
  void eliminate();

  std::optional<Vector3d> up_;
  std::shared_ptr<const Trajectory> odometry_;
  std::vector<Candidate> candidates_;  ///< the leader first
  int sweeps_ = 0;
  int moving_sweeps_ = 0;
  std::optional<Pose> first_pose_;
  Vector3d first_centre_ = Vector3d::Zero();
  int displaced_sweeps_ = 0;  ///< in a row
};

}  // namespace stemslam
