// Sines and arc tangents from plain arithmetic. The system's differ in their last bit between platforms, and once such
// a bit reaches a pose, it tips some detection into another cell, and the maps end up millimetres apart.
#pragma once

namespace stemslam {

/// For angles of up to a million radians.
double portable_sin(double angle);
double portable_cos(double angle);
/// From -pi to pi, and 0 at the origin.
double portable_atan2(double y, double x);

}  // namespace stemslam
