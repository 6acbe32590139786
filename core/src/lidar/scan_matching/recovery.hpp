// Finding a sweep on the map where no prior leads to it: after a gap, a jump or a covered sensor.
#pragma once

#include <optional>

#include "scan_matching/piece_map.hpp"

namespace stemslam {

/// Up in the sensor's frame, from the ground and the stems; `given_up` is the user's rough one.
Vector3d up_in_sweep(std::span<const TimedPoint> points, const SweepMotion& guess,
                     const std::optional<Vector3d>& given_up);

/// The best fit from the pose that the stems' pattern gives, and from a fan of poses about `guess`, which needs no
/// stems. It stops at the first whose quality is `enough`.
SweepFit recover_sweep(std::span<const TimedPoint> points, const PieceMap& map, const SweepMotion& guess,
                       const std::optional<Vector3d>& given_up, double enough);

}  // namespace stemslam
