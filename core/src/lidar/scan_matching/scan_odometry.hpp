// Scan-to-map odometry, with recovery by stem patterns.
#pragma once

#include <deque>
#include <optional>

#include "scan_matching/sweep_registration.hpp"

namespace stemslam {

/// Whether a sweep shows too little beyond the sensor's own surroundings to be matched.
bool is_covered(std::span<const TimedPoint> points);

class ScanOdometry {
 public:
  struct Step {
    SweepMotion motion;
    int piece = 0;
    bool matched = false;
    bool recovered = false;                 ///< by stem patterns
    double score = 0;                       ///< `SweepScore::all`
    Matrix6 information = Matrix6::Zero();  ///< of the step from the sweep before, along the odometry's axes
  };

  /// `up` is in the sensor's frame, if the user gave it.
  explicit ScanOdometry(std::optional<Vector3d> up) : given_up_(std::move(up)) {}

  /// `points` are a sample in random order. `duration` is the sweep's own, and `interval` the time since the last; in
  /// s.
  Step push(std::span<const TimedPoint> points, double duration, double interval);

  /// The first sweep has no map to be deskewed by. This matches it again, onto the map of those that followed.
  [[nodiscard]] std::optional<SweepMotion> first_motion() const;
  /// Gives that to an odometry that is about to start on the same sweeps.
  void start_with(const SweepMotion& first_motion) { first_motion_ = first_motion; }

 private:
  struct Attempt {
    MotionEstimate estimate;
    SweepScore score;
  };
  struct Matched {
    std::vector<TimedPoint> points;
    SweepMotion motion;
  };

  Step start_piece(std::span<const TimedPoint> points, const SweepMotion& predicted);
  void estimate_first_velocity(std::span<const TimedPoint> points, double interval);
  [[nodiscard]] Attempt attempt(std::span<const TimedPoint> points, const MotionEstimate& prior) const;
  [[nodiscard]] std::optional<Attempt> recover(std::span<const TimedPoint> points, double duration);
  Step accept(std::span<const TimedPoint> points, const Attempt& attempt, double interval);

  std::optional<Vector3d> given_up_;
  std::optional<SweepMotion> first_motion_;
  Matched first_;  ///< of this piece
  LocalMap map_;
  std::deque<Matched> recent_;                         ///< the latest sweeps of this piece that matched
  std::optional<std::vector<Vector3d>> recent_stems_;  ///< found in them, once a recovery needs that
  MotionEstimate last_;
  int piece_ = -1;
  int sweeps_in_piece_ = 0;
  int misses_ = 0;         ///< sweeps with enough points that did not match, in a row
  double since_last_ = 0;  ///< s from the middle of `last_`
  double usual_all_ = 0;   ///< the running means of the scores
  double usual_upright_ = 0;
  Vector3d cropped_at_ = Vector3d::Zero();
};

}  // namespace stemslam
