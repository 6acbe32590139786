// The strip roads that a machine's path shows. Everything is in the plane, about an origin near the stand.
#pragma once

#include <functional>
#include <span>

#include "geometry/rigid.hpp"
#include "stemslam/thinning.hpp"

namespace stemslam {

using Polyline = std::vector<Vector2d>;

/// The path in steps of about 2 m, without what it covers a second time. `paths` are its unbroken stretches.
std::vector<Polyline> centre_lines(std::span<const Polyline> paths);

/// Gives nothing where trees stand as near to the path as they do to a walker's. The length a hectare counts what is
/// `inside` an area of `hectares`.
std::optional<StripRoads> measure_roads(std::span<const Polyline> lines, std::span<const Vector2d> standing,
                                        const std::function<bool(const Vector2d&)>& inside, double hectares);

}  // namespace stemslam
