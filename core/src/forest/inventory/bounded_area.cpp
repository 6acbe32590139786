#include "inventory/bounded_area.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "support/limits.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"

namespace stemslam::survey {

void tidy_boundary(Boundary& boundary) {
  constexpr double least_area = 1;    // m2
  constexpr double most_area = 1e10;  // m2
  const auto is_place = [](const Eigen::Vector2d& corner) { return corner.norm() < 4 * limits::coordinate; };
  std::size_t corners = 0;
  for (Ring& ring : boundary.rings) {
    if (ring.size() < 3 || !std::all_of(ring.begin(), ring.end(), is_place))
      throw InputError("each ring of a boundary needs three corners, all finite");
    if (const Eigen::Vector2d first = ring.front(); first != ring.back()) ring.push_back(first);
    corners += ring.size();
  }
  if (corners > 2 * limits::boundary_corners || !is_place(boundary.centre))
    throw InputError("the boundary has too many corners, or lies nowhere");
  if (find_crossing(boundary.rings)) throw InputError("the boundary crosses itself, or its polygons overlap");
  orient_rings(boundary.rings);
  const double area = boundary.rings.empty() && boundary.radius < 0 ? 0 : area_within(boundary);
  if (!(area >= least_area && area < most_area))
    throw InputError("the boundary has an area of " + fixed(area, 2) +
                     " m2; its coordinates must be in metres, or declared as degrees");
}

bool is_within(const Boundary& boundary, const Eigen::Vector2d& place) {
  return boundary.rings.empty() ? (place - boundary.centre).norm() <= boundary.radius : encloses(boundary.rings, place);
}

double area_within(const Boundary& boundary) {
  if (boundary.rings.empty()) return std::numbers::pi * square(boundary.radius);
  double area = 0;
  for (const Ring& ring : boundary.rings) area += signed_area(ring);
  return area;
}

std::vector<Ring> rings_of(const Boundary& boundary) {
  constexpr int corners = 180;
  if (!boundary.rings.empty()) return boundary.rings;
  Ring circle;
  for (int corner = 0; corner <= corners; ++corner) {
    const double angle = 2 * std::numbers::pi * (corner % corners) / corners;
    circle.emplace_back(boundary.centre + boundary.radius * Eigen::Vector2d(std::cos(angle), std::sin(angle)));
  }
  return {circle};
}

}  // namespace stemslam::survey
