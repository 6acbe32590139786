#include "geometry/polygon.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace stemslam {
namespace {

struct RingEdge {
  Eigen::Vector2d from;  ///< the western end
  Eigen::Vector2d to;

  /// Whether the other's ends lie on either side of this one's line, by more than rounding.
  [[nodiscard]] bool parts(const RingEdge& other) const {
    constexpr double touching = 0.005;  // m
    const Eigen::Vector2d normal = Eigen::Vector2d(from.y() - to.y(), to.x() - from.x()).normalized();
    const double first = normal.dot(other.from - from);
    const double second = normal.dot(other.to - from);
    return std::min(first, second) < -touching && std::max(first, second) > touching;
  }
};

}  // namespace

double signed_area(const Ring& ring) {
  double sum = 0;
  for (std::size_t at = 1; at < ring.size(); ++at) {
    const Eigen::Vector2d from = ring[at - 1] - ring.front();
    const Eigen::Vector2d to = ring[at] - ring.front();
    sum += from.x() * to.y() - from.y() * to.x();
  }
  return sum / 2;
}

bool encloses(const Ring& ring, const Eigen::Vector2d& point) {
  bool inside = false;
  for (std::size_t at = 1; at < ring.size(); ++at) {
    const Eigen::Vector2d from = ring[at - 1] - point;
    const Eigen::Vector2d to = ring[at] - point;
    const bool crosses = (from.y() > 0) != (to.y() > 0);
    if (crosses && from.x() - from.y() * (to.x() - from.x()) / (to.y() - from.y()) > 0) inside = !inside;
  }
  return inside;
}

bool encloses(std::span<const Ring> rings, const Eigen::Vector2d& point) {
  return std::count_if(rings.begin(), rings.end(), [&](const Ring& ring) { return encloses(ring, point); }) % 2 == 1;
}

std::optional<Eigen::Vector2d> find_crossing(std::span<const Ring> rings) {
  std::vector<RingEdge> edges;
  for (const Ring& ring : rings) {
    for (std::size_t at = 1; at < ring.size(); ++at) {
      const bool eastward = ring[at - 1].x() <= ring[at].x();
      edges.push_back({ring[eastward ? at - 1 : at], ring[eastward ? at : at - 1]});
    }
  }
  std::stable_sort(edges.begin(), edges.end(),
                   [](const RingEdge& a, const RingEdge& b) { return a.from.x() < b.from.x(); });
  for (auto edge = edges.begin(); edge != edges.end(); ++edge) {
    for (auto other = edge + 1; other != edges.end() && other->from.x() <= edge->to.x(); ++other) {
      if (edge->parts(*other) && other->parts(*edge)) return other->from;
    }
  }
  return std::nullopt;
}

void orient_rings(std::vector<Ring>& rings) {
  constexpr double step = 0.01;  // m
  for (Ring& ring : rings) {
    if (signed_area(ring) < 0) std::reverse(ring.begin(), ring.end());
    std::size_t longest = 1;
    for (std::size_t at = 2; at < ring.size(); ++at) {
      if ((ring[at] - ring[at - 1]).norm() > (ring[longest] - ring[longest - 1]).norm()) longest = at;
    }
    const Eigen::Vector2d along = (ring[longest] - ring[longest - 1]).normalized();
    const Eigen::Vector2d within =
        (ring[longest] + ring[longest - 1]) / 2 + step * Eigen::Vector2d(-along.y(), along.x());
    if (!encloses(rings, within)) std::reverse(ring.begin(), ring.end());
  }
}

bool is_surrounded(const Eigen::Vector2d& point, std::span<const Eigen::Vector2d> others) {
  std::vector<double> bearings;
  for (const Eigen::Vector2d& other : others)
    bearings.push_back(std::atan2(other.y() - point.y(), other.x() - point.x()));
  if (bearings.empty()) return false;
  std::sort(bearings.begin(), bearings.end());
  bearings.push_back(bearings.front() + 2 * std::numbers::pi);
  return std::adjacent_find(bearings.begin(), bearings.end(),
                            [](double a, double b) { return b - a > std::numbers::pi; }) == bearings.end();
}

}  // namespace stemslam
