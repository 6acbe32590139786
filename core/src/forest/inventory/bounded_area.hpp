// The area within a boundary that is in metres.
#pragma once

#include "geometry/polygon.hpp"
#include "stemslam/boundary.hpp"

namespace stemslam::survey {

/// Closes and orients the rings. Throws InputError for a boundary that has no area, is vast, or crosses itself.
void tidy_boundary(Boundary& boundary);

/// The rest takes a tidy one.
bool is_within(const Boundary& boundary, const Eigen::Vector2d& place);
/// m2
double area_within(const Boundary& boundary);
std::vector<Ring> rings_of(const Boundary& boundary);

}  // namespace stemslam::survey
