#include "measurement/sections.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "measurement/stem_axis.hpp"
#include "support/statistics.hpp"

namespace stemslam::measurement {
namespace {

// How many equally filled bins would spread the counts as widely: the inverse Simpson index.
double spread_of(std::span<const int> counts) {
  double sum = 0;
  double squares = 1;
  for (const int count : counts) {
    sum += count;
    squares += square<double>(count);
  }
  return square(sum) / squares;
}

// Foliage has points on any circle, but as many beside it, or only in a few tufts or whorls. The points count from the
// middle of their slice, and `shortest_arc` is in sectors.
std::optional<int> ring_score(const Cone& cone, std::span<const NearPoint> points, float half_height,
                              double shortest_arc) {
  constexpr int layers = 10;
  std::vector<Vector2f> offsets;
  offsets.reserve(points.size());
  std::array<int, layers> by_layer{};
  for (const NearPoint& point : points) {
    offsets.push_back(cone.offset(point.position));
    const int layer = std::clamp(static_cast<int>((point.position.z() / half_height + 1) * layers / 2), 0, layers - 1);
    by_layer[layer] += int{std::abs(cone.outside(point.position)) < 2 * cone.scatter};
  }
  const RingCounts counts(cone, offsets);
  const int score = counts.on - 2 * counts.beside;
  constexpr double least_evenness = 0.6;  // of the spread that chance gives so many points on a bare stem
  const bool is_even = spread_of(by_layer) >= least_evenness * layers * counts.on / (counts.on + layers);
  const bool is_ring = counts.arc >= shortest_arc && is_even && score > 0;
  return is_ring ? std::optional(score) : std::nullopt;
}

// The ring about a line that has the most points on it and the fewest in and beside it.
std::optional<ConeFit> ring_about(const PlacedCloud& cloud, const AxisPoint& axis) {
  constexpr float half_height = 0.75F;  // m
  constexpr std::size_t most_points = 200;
  constexpr int least_score = 10;
  constexpr double shortest_arc = 5;  // sectors; two branches make less
  const Vector2f lean = axis.lean.cast<float>();
  const auto points = cloud.near(axis.position, 0.6 + half_height * lean.norm(), -half_height, half_height);
  std::optional<ConeFit> best;
  int best_score = least_score;
  for (const float radius : {0.06F, 0.12F, 0.22F}) {
    const Cone start{Vector3f::Zero(), radius, lean};
    const ConeFit fit = fit_cone(points_on(start, points, half_height, 0.15F, most_points), start, {lean, 0.03F}, 8);
    const Cone& cone = fit.cone;
    if (!is_precise(fit) || cone.scatter > 0.4F * cone.radius || cone.centre.norm() > usual_core) continue;
    const int score = ring_score(cone, points, half_height, shortest_arc).value_or(0);
    if (score > std::exchange(best_score, std::max(score, best_score))) best = fit;
  }
  return best;
}

}  // namespace

RingCounts::RingCounts(const Cone& cone, std::span<const Vector2f> offsets) {
  const float half_width = std::clamp(2.5F * cone.scatter, 0.02F, 0.07F) + cone.oval.norm();  // m
  std::array<int, sectors> by_bearing{};
  for (const Vector2f& offset : offsets) {
    const float outside = offset.norm() - cone.radius;
    if (std::abs(outside) < half_width) {
      ++on;
      ++by_bearing[sector_of(offset)];
    } else if (outside < 2 * half_width) {
      ++beside;
    }
  }
  arc = spread_of(by_bearing);
}

// The fit knows the noise of the points, and not how bark, knots and an error of the
// ground's height make a section differ from its cone.
double diameter_sigma(const ConeFit& fit) {
  return std::hypot(2 * fit.radius_sigma, 0.001 + 0.01 * 2 * fit.cone.radius);
}

bool is_precise(const ConeFit& fit) { return diameter_sigma(fit) < 0.012 + 0.06 * 2 * fit.cone.radius; }

// A section that jumps from the last one has caught a branch or a neighbour.
std::optional<ConeFit> next_section(const PlacedCloud& cloud, const FittedStem& stem, const Cone& last, float height) {
  constexpr std::size_t most_points = 200;
  constexpr double fewest_points = 15;
  constexpr double shortest_arc = 3;  // sectors
  constexpr float bend = 0.03F;       // of the lean, from one section to the next
  constexpr double sparse = 70;       // points on the lowest three metres; such a stem needs thicker slices
  const bool is_sparse = stem.evidence != Evidence::axis && stem.fit.points < sparse;
  const float half_height = height < last.centre.z() ? 0.2F : (is_sparse ? 1 : 0.5F);
  Cone start = last.at(height);
  const Vector3d centre = stem.origin + start.centre.cast<double>();
  const Vector3f shift = std::exchange(start.centre, Vector3f::Zero());
  const double reach = start.radius + section_margin + half_height * start.lean.norm();
  const std::vector<NearPoint> points = cloud.near(centre, reach, -half_height, half_height);
  ConeFit fit =
      fit_cone(points_on(start, points, half_height, section_margin, most_points), start, {last.lean, bend}, 4);
  const double growth = (fit.cone.radius - start.radius) * (height < last.centre.z() ? 0.5 : 1);
  const bool follows = growth < 0.008 + 0.1 * start.radius && -growth < 0.008 + 0.25 * start.radius &&
                       fit.cone.centre.norm() < 0.05 + 0.4 * start.radius;
  const bool is_sharp = fit.cone.scatter < 0.03 + 0.03 * start.radius;
  if (fit.points < fewest_points || !follows || !is_sharp || !is_precise(fit)) return std::nullopt;
  if (!ring_score(fit.cone, points, half_height, shortest_arc)) return std::nullopt;
  fit.cone.centre += shift;
  return fit;
}

std::vector<ConeFit> sections_from(const PlacedCloud& cloud, const FittedStem& stem, Cone last, int height) {
  constexpr int longest_gap = 3;  // m of stem that branches may hide
  std::vector<ConeFit> sections;
  for (int reached = height; height <= reached + longest_gap; ++height) {
    const auto section = next_section(cloud, stem, last, static_cast<float>(height));
    if (!section) continue;
    sections.push_back(*section);
    last = section->cone;
    reached = height;
  }
  return sections;
}

std::vector<ConeFit> seek_sections(const PlacedCloud& cloud, const FittedStem& stem, int height) {
  constexpr int highest_start = 10;  // m; from higher up, the taper says too little of the DBH
  const AxisPoint breast{stem.position(), stem.fit.cone.lean.cast<double>()};
  Axis axis{trace_axis(cloud, breast, stem.origin.z() + highest_start + 1, usual_core).points};
  axis.points.insert(axis.points.begin(), breast);
  for (; height <= highest_start && stem.origin.z() + height < axis.top(); ++height) {
    const AxisPoint centre = axis.at(stem.origin.z() + height);
    std::optional<ConeFit> ring = ring_about(cloud, centre);
    if (!ring) continue;
    ring->cone.centre += (centre.position - stem.origin).cast<float>();
    ring->cone.centre.z() = static_cast<float>(height);
    std::vector<ConeFit> sections = sections_from(cloud, stem, ring->cone, height + 1);
    if (sections.size() < 2) continue;
    sections.insert(sections.begin(), *ring);
    return sections;
  }
  return {};
}

}  // namespace stemslam::measurement
