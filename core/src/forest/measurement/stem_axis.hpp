// A stem as a line along which points crowd. It shows among branches, and far up where no circle fits.
#pragma once

#include "measurement/cone.hpp"

namespace stemslam::measurement {

/// m about its axis that hold the points of a stem of unknown thickness, with its noise and its bends.
constexpr float usual_core = 0.22F;

struct AxisPoint {
  Vector3d position = Vector3d::Zero();  ///< m, in the map
  Vector2d lean = Vector2d::Zero();      ///< m along x and y for each metre up

  /// Further along the same line.
  [[nodiscard]] AxisPoint at(double z) const {
    return {position + (z - position.z()) * Vector3d(lean.x(), lean.y(), 1), lean};
  }
};

struct Axis {
  std::vector<AxisPoint> points;  ///< from the lowest up; not empty

  /// Beyond its ends, it goes straight on.
  [[nodiscard]] AxisPoint at(double z) const;
  /// m, level.
  [[nodiscard]] double distance(const Vector3d& point) const { return (at(point.z()).position - point).norm(); }
  [[nodiscard]] double top() const { return points.back().position.z(); }
};

/// A stretch of an axis.
struct AxisFit {
  AxisPoint middle;
  /// For each third of a metre, from the lowest up: positive if the points crowd about the axis, else negative.
  std::vector<float> evidence;
  int filled = 0;  ///< how many of them have any point on the axis
};

/// Moves a line onto the densest line nearby, over `half_length` metres above and below its point. `stiffness` is the
/// weight of the start, in layers of points.
AxisFit fit_axis(const PlacedCloud& cloud, const AxisPoint& start, float half_length, float core, float stiffness);

struct AxisTrace {
  std::vector<AxisPoint> points;  ///< a metre apart, without the start
  float evidence = 0;             ///< the sum over them
};

/// Follows a stem towards the height `end`, up or down, and gives the stretch that has the most evidence.
AxisTrace trace_axis(const PlacedCloud& cloud, const AxisPoint& start, double end, float core);

}  // namespace stemslam::measurement
