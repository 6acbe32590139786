// The front end: sweeps in, frames of stems out.
#pragma once

#include <deque>
#include <functional>

#include "front_end/stem_pool.hpp"
#include "front_end/timing_trial.hpp"
#include "stemslam/io.hpp"
#include "support/later.hpp"

namespace stemslam {

/// In the sensor's frame; nothing for `automatic`.
std::optional<Vector3d> direction_of(UpAxis up);

/// The first sweeps wait while a trial run of the scan matcher finds the timing of their points and the carrier. Then
/// every sweep is matched and deskewed, and its stems are found together with those of its neighbours.
class SweepStage {
 public:
  using Sink = std::function<void(DeskewedSweep)>;
  using PointSink = std::function<void(const DeskewedSweep&)>;

  /// Given more than one thread, a second one finds the stems and calls `point_sink` while the next sweeps are matched.
  /// `sink` gets each sweep that much later, on the calling thread. Both get the sweeps in order.
  SweepStage(UpAxis up, int threads, Sink sink, PointSink point_sink = {});

  void push(const Sweep& sweep);
  void finish();

  /// Whether the sweeps have turned out to be in common coordinates already.
  [[nodiscard]] bool shows_registered_sweeps() const { return trial_ && trial_->shows_registered_sweeps(); }
  /// The sweeps that have not been matched yet, which a lone one never is before `finish`.
  [[nodiscard]] const std::deque<RawSweep>& waiting() const { return waiting_; }

  /// A run without frames that holds the notes and warnings.
  [[nodiscard]] Run remarks() const;

 private:
  struct MatchedSweep {
    RawSweep raw;
    PointTiming timing;
    ScanOdometry::Step step;
  };

  using ClosedBlock = Later<std::shared_ptr<std::vector<DeskewedSweep>>>;

  void end_trial();
  void match_oldest();
  [[nodiscard]] bool fits_block(const ScanOdometry::Step& step) const;
  void close_block();
  void pass_on_blocks(std::size_t left);
  [[nodiscard]] DeskewedSweep deskewed(const MatchedSweep& sweep) const;

  Sink sink_;
  PointSink point_sink_;
  bool one_thread_;
  SweepClock clock_;
  Carrier carrier_;
  std::optional<TimingTrial> trial_;
  PointTiming timing_;
  std::deque<RawSweep> waiting_;
  ScanOdometry odometry_;
  std::vector<MatchedSweep> block_;
  StemPool pool_;
  std::deque<ClosedBlock> closed_blocks_;

  std::uint64_t sweeps_ = 0;
  std::uint64_t unmatched_ = 0;
  std::uint64_t recovered_ = 0;
  std::uint64_t points_ = 0;
  std::uint64_t carrier_points_ = 0;
  std::optional<Vector3d> first_up_;
  Workers workers_;  ///< last, so that what its tasks use outlives them
};

}  // namespace stemslam
