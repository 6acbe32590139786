#include "front_end/timing_trial.hpp"

#include <algorithm>

#include "support/statistics.hpp"

namespace stemslam {
namespace {

/// Whether skew would move a point at 10 m by more than the points' noise.
bool is_moving(const SweepMotion& motion) { return motion.velocity.norm() + 10 * motion.angular_velocity.norm() > 0.4; }

}  // namespace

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

void TimingTrial::push(const RawSweep& sweep, Carrier& carrier) {
  constexpr int settling_sweeps = 2;
  const std::vector<std::uint32_t> sample = matching_sample(sweep, carrier);
  if (candidates_.empty()) {
    if (is_covered(PointTiming().timed(sweep, sample))) return;
    for (const PointTiming& timing : possible_timings(sweep)) candidates_.push_back({timing, ScanOdometry(up_)});
  }
  const auto match = [&](Candidate& candidate) {
    return candidate.odometry.push(candidate.timing.timed(sweep, sample), candidate.timing.duration(sweep),
                                   sweep.interval);
  };
  const ScanOdometry::Step leading = match(candidates_.front());
  if (leading.matched) {
    carrier.observe(sweep.points, leading.motion.middle.translation());
    watch_for_registration(sweep, sample, leading);
  }
  const bool telling = !leading.matched || is_moving(leading.motion);
  if (++sweeps_ > settling_sweeps && !telling) return;
  candidates_.front().total += leading.score;
  for (Candidate& candidate : std::span(candidates_).subspan(1)) candidate.total += match(candidate).score;
  ++moving_sweeps_;
  eliminate();
}

/// The scores are compared in units of one sweep's.
void TimingTrial::eliminate() {
  constexpr double lead_to_overtake = 0.03;
  constexpr double lead_to_win = 0.5;
  constexpr int longest_trial = 30;  // sweeps
  const auto best = std::max_element(candidates_.begin(), candidates_.end(),
                                     [](const Candidate& a, const Candidate& b) { return a.total < b.total; });
  const double unit = best->total / moving_sweeps_;
  if (best->total > candidates_.front().total + lead_to_overtake * unit) std::iter_swap(candidates_.begin(), best);
  const double least = candidates_.front().total - lead_to_win * unit;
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
