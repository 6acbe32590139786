#include "front_end/timing_trial.hpp"

#include <algorithm>

#include "scan_matching/odometry_prior.hpp"
#include "support/statistics.hpp"

namespace stemslam {

bool is_moving(const ScanOdometry::Step& step) {
  constexpr double slowest = 0.4;  // m/s at 10 m
  SweepMotion motion = step.motion;
  if (motion.duration == 0) motion.duration = 0.1;
  return !step.matched ||
         size_at_ten_metres(step_between(motion.at_phase(0), motion.at_phase(1))) > slowest * motion.duration;
}

std::vector<std::uint32_t> matching_sample(const RawSweep& sweep, const Carrier& carrier) {
  constexpr std::size_t size = 10'000;
  constexpr float near = 2.5F;  // m
  std::vector<std::uint32_t> sample = sample_points(sweep, size);
  std::erase_if(sample, [&](std::uint32_t index) {
    return carrier.is_known() ? carrier.contains(sweep.points[index])
                              : sweep.points[index].squaredNorm() < square(near);
  });
  return sample;
}

void TimingTrial::begin(const RawSweep& sweep, std::shared_ptr<MotionPrior> imu) {
  const auto add = [&](const PointTiming& timing) -> ScanOdometry& {
    ScanOdometry& odometry = candidates_.emplace_back(Candidate{timing, ScanOdometry(up_)}).odometry;
    if (odometry_) odometry.aid_with(std::make_shared<OdometryPrior>(odometry_));
    return odometry;
  };
  const std::vector<PointTiming> timings = possible_timings(sweep);
  if (imu) add(timings.front()).aid_with(std::move(imu));
  std::for_each(timings.begin(), timings.end(), add);
}

ScanOdometry::Step TimingTrial::push(const RawSweep& sweep, std::span<const std::uint32_t> sample, Carrier& carrier,
                                     std::shared_ptr<MotionPrior> imu) {
  constexpr int settling_sweeps = 2;
  if (candidates_.empty()) {
    if (is_covered(PointTiming().timed(sweep, sample))) return {};
    begin(sweep, std::move(imu));
  }
  const auto match = [&](Candidate& candidate) {
    return candidate.last =
               candidate.odometry.push(candidate.timing.timed(sweep, sample), candidate.timing.time_of(sweep));
  };
  ScanOdometry::Step leading = match(candidates_.front());
  if (leading.matched) {
    carrier.observe(sweep.points, leading.motion.middle);
    watch_for_registration(sweep, sample, leading);
  }
  if (++sweeps_ > settling_sweeps && !is_moving(leading)) {
    // The others take turns to follow a sensor at rest, or they would have a poorer map when it starts.
    if (candidates_.size() > 1) match(candidates_[1 + static_cast<std::size_t>(sweeps_) % (candidates_.size() - 1)]);
    return leading;
  }
  for (Candidate& candidate : std::span(candidates_).subspan(1)) match(candidate);
  for (Candidate& candidate : candidates_) candidate.total += candidate.last.score;
  ++moving_sweeps_;
  eliminate();
  return candidates_.front().last;
}

/// The scores are compared in units of one sweep's.
void TimingTrial::eliminate() {
  constexpr double lead_to_overtake = 0.03;
  constexpr double lead_to_win = 0.5;
  constexpr double few = 5;          // candidates
  constexpr int longest_trial = 30;  // sweeps
  const auto best = std::max_element(candidates_.begin(), candidates_.end(),
                                     [](const Candidate& a, const Candidate& b) { return a.total < b.total; });
  const double unit = best->total / moving_sweeps_;
  // Times that the points carry are given up only for sweeps that were plainly deskewed already.
  const auto has_field = [](const Candidate& candidate) {
    return candidate.timing.source == PointTiming::Source::field;
  };
  const double needed = has_field(candidates_.front()) && !has_field(*best) ? lead_to_win : lead_to_overtake;
  if (best->total > candidates_.front().total + needed * unit) std::iter_swap(candidates_.begin(), best);
  // The more there are, the less the last ones are given time to catch up.
  const double least =
      candidates_.front().total - lead_to_win * unit * std::min(1.0, few / static_cast<double>(candidates_.size()));
  const auto loses = [&](const Candidate& candidate) {
    return moving_sweeps_ >= longest_trial || candidate.total < least;
  };
  candidates_.erase(std::remove_if(candidates_.begin() + 1, candidates_.end(), loses), candidates_.end());
}

void TimingTrial::watch_for_registration(const RawSweep& sweep, std::span<const std::uint32_t> sample,
                                         const ScanOdometry::Step& step) {
  constexpr double still = 0.3;    // m, at 10 m from the origin
  constexpr double displaced = 4;  // m
  Vector3d centre;
  std::vector<float> values(sample.size());
  for (int axis = 0; axis < 3; ++axis) {
    std::transform(sample.begin(), sample.end(), values.begin(),
                   [&](std::uint32_t index) { return sweep.points[index][axis]; });
    centre[axis] = median(values);
  }
  if (!first_pose_) {
    first_pose_ = step.motion.middle;
    first_centre_ = centre;
  }
  const Vector6 moved = step_between(*first_pose_, step.motion.middle);
  const bool stands = step.piece == 0 && moved.head<3>().norm() + 10 * moved.tail<3>().norm() < still;
  displaced_sweeps_ = stands && (centre - first_centre_).norm() > displaced ? displaced_sweeps_ + 1 : 0;
}

bool TimingTrial::shows_registered_sweeps() const {
  constexpr int enough = 5;
  return displaced_sweeps_ >= enough;
}

}  // namespace stemslam
