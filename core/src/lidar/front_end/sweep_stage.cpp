#include "front_end/sweep_stage.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "support/text.hpp"

namespace stemslam {
namespace {

template <class Sweeps, class Size>
std::size_t total_of(const Sweeps& sweeps, Size size) {
  return std::transform_reduce(sweeps.begin(), sweeps.end(), std::size_t{0}, std::plus(), size);
}

}  // namespace

std::optional<Vector3d> direction_of(UpAxis up) {
  if (up == UpAxis::automatic) return std::nullopt;
  const int index = static_cast<int>(up) - 1;  // z, -z, y, -y, x, -x
  return Vector3d::Unit(2 - index / 2) * (index % 2 == 0 ? 1 : -1);
}

SweepStage::SweepStage(UpAxis up, int threads, Sink sink, PointSink point_sink)
    : sink_(std::move(sink)),
      point_sink_(std::move(point_sink)),
      one_thread_(threads == 1),
      trial_(direction_of(up)),
      odometry_(direction_of(up)),
      pool_(direction_of(up)),
      workers_(one_thread_ ? 1 : 2) {}

void SweepStage::push(const Sweep& sweep) {
  constexpr std::size_t most_waiting = 100;
  constexpr std::size_t most_waiting_points = 8'000'000;
  RawSweep& raw = waiting_.emplace_back(sweep);
  clock_.tick(raw);
  if (trial_) {
    trial_->push(raw, carrier_);
    timing_ = trial_->leader();
    const bool full = waiting_.size() > most_waiting ||
                      total_of(waiting_, [](const RawSweep& held) { return held.points.size(); }) > most_waiting_points;
    if (trial_->is_decided() && (full || carrier_.is_known())) end_trial();
    if (full) match_oldest();
  }
  while (!trial_ && !waiting_.empty()) match_oldest();
}

void SweepStage::end_trial() {
  if (const std::optional<SweepMotion> motion = trial_->first_motion(); motion && sweeps_ == 0)
    odometry_.start_with(*motion);
  trial_.reset();
}

void SweepStage::finish() {
  if (trial_) end_trial();
  while (!waiting_.empty()) match_oldest();
  close_block();
  pass_on_blocks(0);
}

void SweepStage::match_oldest() {
  RawSweep raw = std::move(waiting_.front());
  waiting_.pop_front();
  const ScanOdometry::Step step =
      odometry_.push(timing_.timed(raw, matching_sample(raw, carrier_)), timing_.duration(raw), raw.interval);
  if (step.matched && !trial_) carrier_.observe(raw.points, step.motion.middle.translation());
  ++sweeps_;
  unmatched_ += step.matched ? 0 : 1;
  recovered_ += step.recovered ? 1 : 0;
  if (!fits_block(step)) close_block();
  block_.push_back({std::move(raw), timing_, step});
}

/// A block has enough points to show the stems, and its sweeps share nearly one point of view.
bool SweepStage::fits_block(const ScanOdometry::Step& step) const {
  constexpr std::size_t most_sweeps = 10;
  constexpr std::size_t enough_points = 240'000;
  constexpr double longest_travel = 2;  // m
  if (block_.empty()) return true;
  const ScanOdometry::Step& first = block_.front().step;
  return step.matched && first.matched && step.piece == first.piece && block_.size() < most_sweeps &&
         total_of(block_, [](const MatchedSweep& sweep) { return sweep.raw.points.size(); }) < enough_points &&
         (step.motion.middle.translation() - first.motion.middle.translation()).norm() < longest_travel;
}

void SweepStage::close_block() {
  constexpr std::size_t backlog = 8;  // blocks; it evens out the pace of the two threads
  if (block_.empty()) return;
  auto sweeps = std::make_shared<std::vector<DeskewedSweep>>();
  for (const MatchedSweep& sweep : std::exchange(block_, {})) {
    sweeps->push_back(deskewed(sweep));
    points_ += sweep.raw.points.size();
    carrier_points_ += sweep.raw.points.size() - sweeps->back().points.size();
  }
  const auto previous = closed_blocks_.empty() ? ClosedBlock(nullptr) : closed_blocks_.back();
  closed_blocks_.emplace_back(workers_, [this, sweeps, previous] {
    std::ignore = previous.get();  // the pool and the sink take one block at a time
    pool_.find_stems(*sweeps);
    if (point_sink_) std::for_each(sweeps->begin(), sweeps->end(), std::ref(point_sink_));
    return sweeps;
  });
  // During the trial the caller may yet give up on this stage, and what it has by then must not depend on the threads.
  pass_on_blocks(one_thread_ || trial_ ? 0 : backlog);
}

void SweepStage::pass_on_blocks(std::size_t left) {
  for (; closed_blocks_.size() > left; closed_blocks_.pop_front()) {
    for (DeskewedSweep& sweep : *closed_blocks_.front().get()) {
      if (!first_up_ && sweep.frame.scan->matched) first_up_ = sweep.frame.up;
      sink_(std::move(sweep));
    }
  }
}

DeskewedSweep SweepStage::deskewed(const MatchedSweep& sweep) const {
  const auto& [raw, timing, step] = sweep;
  std::vector<std::uint32_t> kept;
  kept.reserve(raw.points.size());
  for (std::uint32_t index = 0; index < raw.points.size(); ++index) {
    if (!carrier_.contains(raw.points[index])) kept.push_back(index);
  }
  const Pose pose = step.motion.at_phase(timing.frame_phase(raw));
  DeskewedSweep result;
  result.frame.number = raw.number;
  result.frame.time = raw.time;
  result.frame.scan = std::make_shared<const ScanMatch>(
      ScanMatch{pose, step.piece, step.matched, rotated_information(pose.linear().transpose(), step.information)});
  const Deskewer deskew(step.matched ? step.motion : SweepMotion{pose}, pose.inverse());
  result.points.reserve(kept.size());
  for (const TimedPoint& point : timing.timed(raw, kept)) result.points.push_back(deskew(point));
  return result;
}

Run SweepStage::remarks() const {
  constexpr double upright = 0.7;  // cosine
  Run run;
  if (sweeps_ > 1) run.notes.push_back(timing_.note());
  if (first_up_ && first_up_->z() < upright) {
    Eigen::Index axis = 0;
    first_up_->cwiseAbs().maxCoeff(&axis);
    run.notes.push_back(std::string("the sensor is not mounted upright: its ") + ((*first_up_)[axis] < 0 ? "-" : "") +
                        "xyz"[axis] + " axis is nearest to up (--up changes that)");
  }
  if (100 * carrier_points_ > points_) {
    run.notes.push_back(std::to_string(100 * carrier_points_ / points_) +
                        " % of the points ride along with the sensor, and are removed");
  }
  if (recovered_ > 0)
    run.notes.push_back("stem patterns gave the pose of " + counted(recovered_, "sweep") + " after a gap or a jump");
  if (unmatched_ > 0) {
    run.warnings.push_back("scan matching failed for " + std::to_string(unmatched_) + " of " +
                           counted(sweeps_, "sweep") + ", which are not deskewed; the sensor may have been covered");
  }
  return run;
}

}  // namespace stemslam
