// Rings in the plane. Each ends at its first corner.
#pragma once

#include <Eigen/Core>
#include <optional>
#include <span>
#include <vector>

namespace stemslam {

using Ring = std::vector<Eigen::Vector2d>;

/// m2, positive for an anticlockwise ring.
double signed_area(const Ring& ring);

/// By the even-odd rule.
bool encloses(const Ring& ring, const Eigen::Vector2d& point);
bool encloses(std::span<const Ring> rings, const Eigen::Vector2d& point);

/// A corner beside a place where two edges cross, if there is one. Edges may touch and run along each other.
std::optional<Eigen::Vector2d> find_crossing(std::span<const Ring> rings);

/// Turns rings that do not cross so that their area lies on the left: holes go clockwise, and the rest anticlockwise.
void orient_rings(std::vector<Ring>& rings);

/// Whether a point has others on all sides, and so lies within their convex hull.
bool is_surrounded(const Eigen::Vector2d& point, std::span<const Eigen::Vector2d> others);

}  // namespace stemslam
