#include "scan_matching/raw_sweep.hpp"

#include <algorithm>
#include <cmath>
#include <random>
#include <string>
#include <utility>

#include "support/statistics.hpp"

namespace stemslam {
namespace {

/// A sweep takes between 2 ms and 2 s, which only one of s, ms, us and ns fits. Gives 0 if none does.
double seconds_a_unit(double span) {
  for (const double unit : {1.0, 1e-3, 1e-6, 1e-9}) {
    if (span * unit > 0.002 && span * unit <= 2) return unit;
  }
  return 0;
}

void take_times(RawSweep& sweep, const std::vector<double>& times) {
  if (times.empty() || !std::all_of(times.begin(), times.end(), [](double time) { return std::isfinite(time); }))
    return;
  const auto [earliest, latest] = std::minmax_element(times.begin(), times.end());
  const double span = *latest - *earliest;
  const double unit = seconds_a_unit(span);
  if (unit == 0) return;
  sweep.span = span * unit;
  sweep.phases.reserve(times.size());
  for (const double time : times) sweep.phases.push_back(static_cast<float>((time - *earliest) / span));
  // The times count from the stamp, or are on its clock. On any other clock, the stamp is taken for the middle.
  for (const double stamp : {0.0, sweep.time.value_or(0) / unit}) {
    const double phase = (stamp - *earliest) / span;
    if (std::abs(phase - 0.5) >= 1) continue;
    sweep.stamp_phase = std::clamp(phase, 0.0, 1.0);
    break;
  }
}

}  // namespace

RawSweep::RawSweep(const Sweep& sweep) : number(sweep.number), time(sweep.time) {
  constexpr double nearest = 0.3;   // m; drivers write missing returns as the origin
  constexpr double farthest = 100;  // m
  const bool timed = !sweep.point_times.empty();
  if (timed && sweep.point_times.size() != sweep.points.size()) {
    throw InputError("sweep " + std::to_string(sweep.number) + " needs a time for each point, or none");
  }
  std::vector<double> times;
  points.reserve(sweep.points.size());
  times.reserve(sweep.point_times.size());
  for (std::size_t index = 0; index < sweep.points.size(); ++index) {
    const double squared = sweep.points[index].squaredNorm();
    if (!(squared > square(nearest) && squared < square(farthest))) continue;
    points.emplace_back(sweep.points[index].cast<float>());
    if (timed) times.push_back(sweep.point_times[index]);
  }
  take_times(*this, times);
}

std::vector<Vector3d> RawSweep::positions() const {
  std::vector<Vector3d> wide;
  wide.reserve(points.size());
  for (const Vector3f& point : points) wide.emplace_back(point.cast<double>());
  return wide;
}

void SweepClock::tick(RawSweep& sweep) {
  constexpr double usual_period = 0.1;     // s
  constexpr double longest_period = 0.21;  // s; with more between them, sweeps have been left out
  constexpr double longest_interval = 60;  // s
  constexpr std::size_t remembered = 15;
  const double stamp = sweep.time.value_or(static_cast<double>(sweep.number));
  const double step = stamp - std::exchange(last_stamp_, stamp).value_or(stamp);
  if (step > 0) steps_.push_back(step);
  if (steps_.size() > remembered) steps_.pop_front();
  std::vector<double> steps(steps_.begin(), steps_.end());
  const double usual_step = quantile(steps, 0.4);

  double period = sweep.time ? usual_step : sweep.span;
  if (period < 0.005 || (!sweep.time && period > longest_period)) period = usual_period;
  // Times that run from 0 to 1, say, are in no unit of time.
  if (sweep.span > 2 * std::max(period, usual_period)) sweep.span = std::min(period, longest_period);
  sweep.revolution = period < longest_period ? period : usual_period;
  const double periods = step > 0 ? std::max(1.0, std::round(step / usual_step)) : 1;
  sweep.interval = std::min(longest_interval, periods * std::max(period, sweep.span));
}

std::vector<std::uint32_t> sample_points(const RawSweep& sweep, std::size_t count) {
  constexpr float even_beyond = 12;  // m
  const auto weight = [](const Vector3f& point) { return std::min(point.squaredNorm(), square(even_beyond)); };
  double total = 0;
  for (const Vector3f& point : sweep.points) total += weight(point);
  const double spacing = total / static_cast<double>(count);

  // Systematic sampling, with random strides so that it cannot lock onto some of the beams.
  std::minstd_rand random(static_cast<std::uint32_t>(sweep.points.size()) + 1);
  const auto stride = [&] { return spacing * static_cast<double>(random()) * (2.0 / std::minstd_rand::max()); };
  std::vector<std::uint32_t> sample;
  double left = stride();
  for (std::uint32_t index = 0; index < sweep.points.size(); ++index) {
    left -= weight(sweep.points[index]);
    if (left > 0) continue;
    left += stride();
    sample.push_back(index);
    std::swap(sample.back(), sample[random() % sample.size()]);
  }
  return sample;
}

}  // namespace stemslam
