// Sines and arc tangents from plain arithmetic. The system's differ in their last bit between platforms, and once such
// a bit reaches a pose, it tips some detection into another cell, and the maps end up millimetres apart.
#pragma once

#include <cmath>

namespace stemslam {

/// For angles of up to a million radians.
double portable_sin(double angle);
double portable_cos(double angle);
/// From -pi to pi, and 0 at the origin.
double portable_atan2(double y, double x);

/// A pseudo-angle that needs no arc tangent. It runs once round the circle from 0 to 4, by 0.5 to 1 for each radian.
inline double diamond_angle(double y, double x) {
  const double slope = y / (std::abs(x) + std::abs(y) + 1e-12);
  return x < 0 ? 3 - slope : 1 + slope;
}

}  // namespace stemslam
