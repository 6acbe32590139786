#include "thinning/strip_roads.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <numeric>

#include "support/statistics.hpp"

namespace stemslam {
namespace {

constexpr double line_step = 2;  // m; longer than the swing of a sensor on a slewing cab

double cross_2d(const Vector2d& a, const Vector2d& b) { return a.x() * b.y() - a.y() * b.x(); }

struct RoadSegment {
  Vector2d start;
  Vector2d along;    ///< to its end
  Vector2d heading;  ///< of unit length, and smoothed over its neighbours
  std::size_t stretch = 0;

  [[nodiscard]] Vector2d middle() const { return start + along / 2; }
};

/// The segments are numbered in stretches of about 10 m; what is left at the end of a line joins its last stretch.
std::vector<RoadSegment> segments_of(std::span<const Polyline> lines) {
  constexpr double stretch_length = 10;  // m
  std::vector<RoadSegment> segments;
  for (const Polyline& line : lines) {
    double length = 0;
    for (std::size_t point = 1; point < line.size(); ++point) length += (line[point] - line[point - 1]).norm();
    const std::size_t first = segments.empty() ? 0 : segments.back().stretch + 1;
    const double stretches = std::max(1.0, std::floor(length / stretch_length));
    double travelled = 0;
    for (std::size_t point = 1; point < line.size(); ++point) {
      const Vector2d along = line[point] - line[point - 1];
      const Vector2d chord = line[std::min(line.size() - 1, point + 2)] - line[point - std::min<std::size_t>(point, 3)];
      const double stretch = std::min(stretches - 1, (travelled + along.norm() / 2) / stretch_length);
      segments.push_back({line[point - 1], along, chord.normalized(), first + static_cast<std::size_t>(stretch)});
      travelled += along.norm();
    }
  }
  return segments;
}

/// m, the median distance across to the next road that runs alongside.
std::optional<double> road_spacing(std::span<const RoadSegment> segments) {
  constexpr double least_cosine = 0.9;
  constexpr double nearest = 5;    // m; any closer is the same road
  constexpr double farthest = 60;  // m
  constexpr std::size_t fewest = 10;
  std::vector<double> distances;
  for (const RoadSegment& from : segments) {
    const Vector2d left(-from.heading.y(), from.heading.x());
    std::array<double, 2> sides{farthest, farthest};
    for (const RoadSegment& to : segments) {
      if (std::abs(from.heading.dot(to.heading)) < least_cosine) continue;
      const Vector2d offset = to.start - from.middle();
      const double share = cross_2d(offset, left) / cross_2d(left, to.along);
      const double across = left.dot(offset + share * to.along);
      if (!(share >= 0 && share < 1) || std::abs(across) < nearest) continue;
      double& side = sides[across > 0 ? 0 : 1];
      side = std::min(side, std::abs(across));
    }
    std::copy_if(sides.begin(), sides.end(), std::back_inserter(distances),
                 [&](double side) { return side < farthest; });
  }
  return distances.size() < fewest ? std::nullopt : std::optional(median(distances));
}

/// m, for each stretch: from the centre line to the nearest tree on its left and on its right; infinite with none.
std::vector<std::array<double, 2>> edge_distances(std::span<const RoadSegment> segments,
                                                  std::span<const Vector2d> trees) {
  constexpr double farthest = 8;  // m; a wider opening is no road
  std::vector<std::array<double, 2>> edges(segments.back().stretch + 1, {INFINITY, INFINITY});
  for (const RoadSegment& segment : segments) {
    const double length = segment.along.norm();
    for (const Vector2d& tree : trees) {
      const double ahead = segment.along.dot(tree - segment.start) / length;
      const double aside = cross_2d(segment.along, tree - segment.start) / length;
      if (ahead < 0 || ahead >= length || std::abs(aside) > farthest) continue;
      double& edge = edges[segment.stretch][aside > 0 ? 0 : 1];
      edge = std::min(edge, std::abs(aside));
    }
  }
  return edges;
}

}  // namespace

std::vector<Polyline> centre_lines(std::span<const Polyline> paths) {
  constexpr double longest_step = 4 * line_step;
  std::vector<Polyline> lines;
  std::vector<Vector2d> covered;
  for (const Polyline& path : paths) {
    bool broken = true;
    for (const Vector2d& place : path) {
      const auto is_near = [&](const Vector2d& point) { return (point - place).squaredNorm() < square(line_step); };
      if (std::any_of(covered.rbegin(), covered.rend(), is_near)) continue;
      if (broken || (place - covered.back()).norm() > longest_step) lines.emplace_back();
      broken = false;
      lines.back().push_back(covered.emplace_back(place));
    }
  }
  std::erase_if(lines, [](const Polyline& line) { return line.size() < 3; });
  return lines;
}

std::optional<StripRoads> measure_roads(std::span<const Polyline> lines, std::span<const Vector2d> standing,
                                        const std::function<bool(const Vector2d&)>& inside, double hectares) {
  constexpr double half_machine = 1.2;  // m
  constexpr double most_blocked = 0.2;  // of the stretches
  const std::vector<RoadSegment> segments = segments_of(lines);
  if (segments.empty() || hectares <= 0) return std::nullopt;
  std::vector<double> widths;
  double blocked = 0;
  const std::vector<std::array<double, 2>> edges = edge_distances(segments, standing);
  for (const auto& [left, right] : edges) {
    blocked += std::min(left, right) < half_machine ? 1 : 0;
    if (std::isfinite(left + right)) widths.push_back(left + right);
  }
  if (blocked > most_blocked * static_cast<double>(edges.size())) return std::nullopt;

  StripRoads roads;
  for (const RoadSegment& segment : segments) {
    roads.length += segment.along.norm();
    if (inside(segment.middle())) roads.length_per_hectare += segment.along.norm() / hectares;
  }
  roads.spacing = road_spacing(segments);
  if (!widths.empty())
    roads.width = std::accumulate(widths.begin(), widths.end(), 0.0) / static_cast<double>(widths.size());
  return roads;
}

}  // namespace stemslam
