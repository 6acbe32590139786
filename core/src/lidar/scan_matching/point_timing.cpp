#include "scan_matching/point_timing.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "geometry/trigonometry.hpp"
#include "support/statistics.hpp"

namespace stemslam {
namespace {

using TimeSource = PointTiming::Source;

/// In revolutions, from -0.5 to 0.5.
double azimuth_of(const Vector3f& point, int axis) {
  return portable_atan2(point[(axis + 2) % 3], point[(axis + 1) % 3]) / (2 * std::numbers::pi);
}

/// How the azimuth about an axis goes on through the points of a sweep.
struct Progression {
  int axis = 2;
  double revolutions = 0;  ///< signed
  double steadiness = 0;   ///< the share of the steps that are small and go the usual way
  bool by_ring = false;    ///< consecutive points share their elevation
};

Progression progression_about(const std::vector<Vector3f>& points, int axis) {
  constexpr std::size_t stride = 67;  // points; more than the beams of one firing lie apart
  constexpr double small_step = 0.2;  // revolutions
  constexpr float same_elevation = 0.002F;
  Progression progression{axis};
  std::vector<float> rises;
  double steps = 0;
  for (std::size_t index = stride; index < points.size(); index += stride, ++steps) {
    const double step = std::remainder(azimuth_of(points[index], axis) - azimuth_of(points[index - stride], axis), 1.0);
    if (std::abs(step) < small_step) {
      progression.revolutions += step;
      progression.steadiness += step > 0 ? 1 : (step < 0 ? -1 : 0);
    }
    rises.push_back(std::abs(points[index].normalized()[axis] - points[index - 1].normalized()[axis]));
  }
  progression.steadiness = std::abs(progression.steadiness) / std::max(1.0, steps);
  progression.by_ring = median(rises) < same_elevation;
  return progression;
}

double phase_by_azimuth(const PointTiming& timing, double start, const Vector3f& point) {
  const double turned = timing.sense * (azimuth_of(point, timing.axis) - start);
  return turned - std::floor(turned);
}

}  // namespace

SweepTime PointTiming::time_of(const RawSweep& sweep) const {
  SweepTime time{.interval = sweep.interval,
                 .middle = sweep.stamp,
                 .clock_rate = sweep.clock_rate,
                 .row = sweep.row,
                 .previous_row = sweep.row - 1};
  if (source != Source::none) time.duration = source == Source::field ? sweep.span : sweep.revolution;
  if (sweep.time) {
    time.duration /= source == Source::field ? 1 : stride;
  } else {
    time.interval *= stride;
    time.clock_rate /= stride;
  }
  time.middle += (0.5 - frame_phase(sweep)) * time.duration * time.clock_rate;
  return time;
}

double PointTiming::frame_phase(const RawSweep& sweep) const {
  return source == Source::field ? sweep.stamp_phase() : 0.5;
}

std::vector<TimedPoint> PointTiming::timed(const RawSweep& sweep, std::span<const std::uint32_t> indices) const {
  const double start =
      source == Source::first_point && !indices.empty() ? azimuth_of(sweep.points.front(), axis) : seam;
  const auto phase_of = [&](std::uint32_t index) -> double {
    if (source == Source::field) return sweep.phases.empty() ? 0.5 : sweep.phases[index];
    const double place = index / static_cast<double>(sweep.points.size());
    if (source == Source::none || source == Source::order) return source == Source::order ? place : 0.5;
    const double phase = phase_by_azimuth(*this, start, sweep.points[index]);
    // The beams of one firing straddle the first point's azimuth; the order tells on which side of it they belong.
    if (source == Source::first_point && std::abs(phase - place) > 0.75) return std::round(place);
    return phase;
  };
  std::vector<TimedPoint> points;
  points.reserve(indices.size());
  for (const std::uint32_t index : indices)
    points.push_back({sweep.points[index], static_cast<float>(phase_of(index))});
  return points;
}

std::string PointTiming::note() const {
  switch (source) {
    case Source::field:
      return "the sweeps are deskewed by the times of their points";
    case Source::order:
      return "the points carry no times, so the sweeps are deskewed by the order of their points";
    case Source::first_point:
    case Source::seam:
      return std::string("the points carry no times, so the sweeps are deskewed by azimuth, for a beam that rotates ") +
             (sense > 0 ? "anticlockwise" : "clockwise") + " about " + "xyz"[axis];
    default:
      return "the sweeps match best as they are, so they are not deskewed";
  }
}

namespace {

std::vector<PointTiming> timings_within_sweep(const RawSweep& sweep) {
  constexpr double steady = 0.6;
  if (!sweep.phases.empty()) return {{TimeSource::field}, {}};
  Progression best;
  for (const int axis : {2, 1, 0}) {
    const Progression other = progression_about(sweep.points, axis);
    if (other.steadiness > best.steadiness) best = other;
  }
  const double sense = best.revolutions > 0 ? 1 : -1;
  if (best.steadiness > steady && std::abs(best.revolutions) < 1.2)
    return {{TimeSource::first_point, best.axis, sense}, {}};
  if (best.steadiness > steady && !best.by_ring) return {{TimeSource::order}, {}};
  // Ring by ring or in no order at all, the points do not say where a revolution starts. Drivers cut it on an axis.
  std::vector<PointTiming> timings{{}};
  if (best.steadiness <= steady) timings.push_back({TimeSource::order});
  for (const double seam : {0.5, 0.0, 0.25, 0.75}) {
    for (const double way : {-1.0, 1.0}) {
      if (best.steadiness <= steady || way == sense)
        timings.push_back({TimeSource::seam, best.steadiness > steady ? best.axis : 2, way, seam});
    }
  }
  return timings;
}

}  // namespace

std::vector<PointTiming> possible_timings(const RawSweep& sweep) {
  const std::vector<PointTiming> within = timings_within_sweep(sweep);
  std::vector<PointTiming> timings = within;
  for (PointTiming timing : within) {
    if (timing.source == TimeSource::none || (timing.source == TimeSource::field && sweep.time)) continue;
    timing.stride = 2;
    timings.push_back(timing);
  }
  return timings;
}

}  // namespace stemslam
