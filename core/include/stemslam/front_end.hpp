// From raw sweeps to frames of stems: scan matching, deskewing, and detection in the pooled points.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "stemslam/io.hpp"
#include "stemslam/sweep.hpp"

namespace stemslam {

struct SweepPose {
  std::int64_t number = 0;     ///< of the sweep
  std::optional<double> time;  ///< s
  Pose odometry_from_sensor = Pose::Identity();
  int piece = 0;         ///< as in `ScanMatch`
  bool matched = false;  ///< likewise
};

/// The live front end, in bounded memory. Its frames go on to `Odometry` or `Packer`. `read_run` uses the same.
class FrontEnd {
 public:
  /// By default, up is found from the ground and the stems.
  explicit FrontEnd(UpAxis up = UpAxis::automatic);
  FrontEnd(FrontEnd&&) noexcept;
  FrontEnd& operator=(FrontEnd&&) noexcept;
  ~FrontEnd();

  /// Gives the frames that are ready: one for each sweep in the end, in order. Parts of sweeps are assembled. Stems are
  /// found in up to ten sweeps together, and the first frames wait until the sensor has moved a few metres, or for 100
  /// sweeps. Throws InputError for a sweep with times for only some of its points.
  std::vector<Frame> push(const Sweep& sweep);
  /// Give the samples up to a sweep's end before that sweep; if they lag, its pose waits for them.
  void push_imu(const ImuSample& sample);
  /// The pose of the latest whole sweep, as soon as it is pushed. While the first frames wait it is provisional.
  [[nodiscard]] std::optional<SweepPose> pose() const;
  /// The frames that are left.
  std::vector<Frame> finish();

  /// A run without frames that holds the notes and warnings so far, such as what gave the points their times.
  [[nodiscard]] Run remarks() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Follows the reading of raw sweeps. The calls are optional and come from the calling thread.
struct SweepObserver {
  /// Gets the sweeps that have been read, and an estimate of their total, or 0. Returning false cancels the reading.
  std::function<bool(std::size_t, std::size_t)> progress{};
  /// Gets each sweep's frame, whose `scan` holds its pose, with its deskewed points in the sensor's frame.
  std::function<void(const Frame&, std::span<const Eigen::Vector3f>)> sweep{};
  int threads = 0;  ///< 0 takes every core; the result does not depend on it
  /// Gets the share that is done while a plot cloud is measured. Returning false cancels the reading.
  std::function<bool(double)> measuring{};
};

/// The calls of stemslam/io.hpp, with an observer. They throw Cancelled when it asks.
Run read_run(std::vector<Source> sources, const ReadSettings& settings, const SweepObserver& observer);
Run read_frames(std::vector<Source> sources, const std::function<void(Frame)>& on_frame, const ReadSettings& settings,
                const SweepObserver& observer);

}  // namespace stemslam
