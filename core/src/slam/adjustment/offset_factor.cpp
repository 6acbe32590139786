#include "adjustment/offset_factor.hpp"

#include <algorithm>

#include "support/statistics.hpp"

namespace stemslam::adjustment {
namespace {

struct OffsetLimits {
  double clock = 1;            ///< s, of the prior; the rigid placement finds what is larger
  double antenna = 2;          ///< m, likewise
  double significance = 5;     ///< standard deviations
  double least_clock = 0.02;   ///< s; less is the jitter of the stamps
  double least_antenna = 0.1;  ///< m; a pose's errors of heading and of position go together as a short arm's do
  double held = 1e12;          ///< the weight that fixes an offset
};
constexpr OffsetLimits offset_limits;

}  // namespace

OffsetFactor::OffsetFactor(LinearFit& fit, const Run& run, const MapResult& map, const Reference& track,
                           const TrackOffsets& start)
    : fit_(fit),
      run_(run),
      map_(map),
      start_(start),
      free_clock_(!track.clock_offset),
      free_antenna_(!track.antenna),
      first_(fit.add_unknowns(3)),
      first_row_(fit.add_row({{{first_, 1}}, 0, 1 / square(offset_limits.clock)})) {
  for (const std::size_t axis : {1, 2}) fit.add_row({{{first_ + axis, 1}}, 0, 1 / square(offset_limits.antenna)});
  Vector3d up = Vector3d::Zero();
  for (const FrameResult& frame : map.frames) up += frame.map_from_sensor.linear().row(2).transpose();
  if (!(up.norm() > 0)) up = Vector3d::UnitZ();
  level_.col(0) = up.unitOrthogonal();
  level_.col(1) = up.normalized().cross(level_.col(0));
  hold();
}

Vector3d OffsetFactor::velocity(std::size_t frame) const {
  const std::size_t before = frame > 0 ? frame - 1 : 0;
  const std::size_t after = std::min(frame + 1, map_.frames.size() - 1);
  const FrameResult& from = map_.frames[before];
  const FrameResult& to = map_.frames[after];
  const double time = run_.frames[after].stamp() - run_.frames[before].stamp();
  if (from.piece != to.piece || !(time > 0)) return Vector3d::Zero();
  return (to.map_from_sensor * start_.antenna - from.map_from_sensor * start_.antenna) / time;
}

Form OffsetFactor::shift(const Observation& fix, int axis) const {
  const Vector2d arm = (map_.frames[fix.frame].map_from_sensor.linear().row(axis) * level_).transpose();
  return {{first_, -velocity(fix.frame)[axis]}, {first_ + 1, arm.x()}, {first_ + 2, arm.y()}};
}

double OffsetFactor::sigma(std::size_t offset) const {
  return std::sqrt(fit_.covariance({{first_ + offset, 1}}, {{first_ + offset, 1}}));
}

void OffsetFactor::hold() {
  if (!free_clock_) fit_.row(first_row_).weight = offset_limits.held;
  if (!free_antenna_) fit_.row(first_row_ + 1).weight = fit_.row(first_row_ + 2).weight = offset_limits.held;
}

void OffsetFactor::hold_insignificant() {
  const auto shows = [](double size, double sigma, double least) {
    return size > std::max(least, offset_limits.significance * sigma);
  };
  free_clock_ =
      free_clock_ && (start_.clock_uncertainty || shows(std::abs(value(0)), sigma(0), offset_limits.least_clock));
  free_antenna_ =
      free_antenna_ && (start_.antenna_uncertainty || shows(Vector2d(value(1), value(2)).norm(),
                                                            std::max(sigma(1), sigma(2)), offset_limits.least_antenna));
  hold();
}

TrackOffsets OffsetFactor::offsets() const {
  TrackOffsets found = start_;
  if (free_clock_) {
    found.clock += value(0);
    found.clock_uncertainty = sigma(0);
  }
  if (free_antenna_) {
    found.antenna += level_ * Vector2d(value(1), value(2));
    found.antenna_uncertainty = std::max(sigma(1), sigma(2));
  }
  return found;
}

}  // namespace stemslam::adjustment
