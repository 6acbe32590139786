#pragma once

#include "scan_matching/sweep_registration.hpp"

namespace stemslam {

/// Moves a sweep rigidly onto the coarse map from metres and tens of degrees off, to within the basin of
/// `register_sweep`. It is ICP onto the nearest surfaces, under a Geman-McClure loss whose scale shrinks step by step.
SweepMotion align_widely(std::span<const TimedPoint> points, const LocalMap& map, SweepMotion motion);

}  // namespace stemslam
