// Stems that show no clean ring near breast height, as conifers with low branches. Where points crowd in a column, at
// any height, a line is fitted and traced up and down. It is a stem if it is long and comes down to the ground.
#include <algorithm>
#include <array>
#include <numeric>

#include "measurement/stem_axis.hpp"
#include "measurement/stem_search.hpp"

namespace stemslam::measurement {
namespace {

struct AxisSearchRules {
  std::array<double, 4> heights{2.5, 5, 7.5, 11};  // m, the middles of the windows that are searched
  float half_window = 1.5F;                        // m
  int fewest_points = 8;                           // in a quarter of a column, within a window
  int crowding = 2;                                // times the mean of the quarters around
  float least_in_window = 5;                       // evidence, of 9
  float least_evidence = 13;                       // along the whole stem: over 4 m, which no bush has
  double hidden_foot = 3.2;                        // m up to which undergrowth may hide a stem
  double apart = 0.2;                              // m between an axis and the bark of another stem
};
constexpr AxisSearchRules axis_search;

struct AxisStem {
  Axis axis;
  Vector3d foot;
  float evidence = 0;
};

// The middle of the fullest quarter of a column, if the points crowd there.
std::optional<Vector3d> crowded_place(const PlacedCloud& cloud, const GridCell& cell, double z) {
  const auto window = [&](const GridCell& column) {
    return cloud.points(column, z - axis_search.half_window, z + axis_search.half_window);
  };
  const auto own = window(cell);
  if (std::ssize(own) < axis_search.fewest_points) return std::nullopt;
  // A branch fills a column as well, but not over half of the window.
  if (own[own.size() * 9 / 10].position.z() - own[own.size() / 10].position.z() < axis_search.half_window) return {};
  std::array<Vector3f, 4> sums;  // of x, y and 1
  sums.fill(Vector3f::Zero());
  for (const PlacedCloud::Point& point : own) {
    const Vector3f& at = point.position;
    sums[2 * int{at.x() > 0} + int{at.y() > 0}] += Vector3f(at.x(), at.y(), 1);
  }
  const Vector3f fullest =
      *std::max_element(sums.begin(), sums.end(), [](const Vector3f& a, const Vector3f& b) { return a.z() < b.z(); });
  std::size_t around = 0;
  for (int index = 0; index < 9; ++index) around += window(cell + GridCell(index % 3 - 1, index / 3 - 1)).size();
  const auto count = static_cast<int>(fullest.z());
  if (2 * count < axis_search.fewest_points || 36 * count < axis_search.crowding * static_cast<int>(around)) return {};
  const Vector2d place = cell_centre(cell, column_size) + (fullest.head<2>() / fullest.z()).cast<double>();
  return Vector3d(place.x(), place.y(), z);
}

bool is_on(const FittedStem& stem, const Vector3d& point) {
  return stem.fit.cone.offset((point - stem.origin).cast<float>()).norm() < stem.fit.cone.radius + axis_search.apart;
}

// Whether the lowest metres have points on the axis, as they do even where branches hide the stem.
bool has_foot(const PlacedCloud& cloud, const Axis& axis, double ground) {
  int filled = 0;
  for (const double height : {0.75, 1.25, 1.75, 2.25}) {
    filled += static_cast<int>(!cloud.near(axis.at(ground + height).position, usual_core, -0.25, 0.25).empty());
  }
  return filled >= 3;
}

std::optional<AxisStem> stem_through(const PlacedCloud& cloud, const Terrain& terrain, const AxisPoint& start) {
  constexpr double tallest = 120;  // m
  const double under_start = terrain.height(start.position.head<2>()).value_or(0);
  const AxisTrace down = trace_axis(cloud, start, under_start, usual_core);
  Axis axis{{down.points.rbegin(), down.points.rend()}};
  axis.points.push_back(start);
  const double ground = terrain.height(axis.at(under_start).position.head<2>()).value_or(under_start);
  if (axis.points.front().position.z() > ground + axis_search.hidden_foot || !has_foot(cloud, axis, ground)) return {};
  const AxisTrace up = trace_axis(cloud, start, ground + tallest, usual_core);
  axis.points.insert(axis.points.end(), up.points.begin(), up.points.end());
  const float evidence = down.evidence + 3 + up.evidence;
  if (evidence < axis_search.least_evidence) return std::nullopt;
  return AxisStem{axis, axis.at(ground).position, evidence};
}

std::vector<AxisStem> search_tile(const PlacedCloud& cloud, const Terrain& terrain, std::size_t number,
                                  std::span<const FittedStem> known, const StemGrid& grid) {
  const auto& tile = cloud.columns().tile(number);
  const std::vector<std::size_t> near = grid.around(cell_centre(tile.corner.array() + 4, column_size));
  std::vector<AxisStem> found;
  const auto is_taken = [&](const Vector3d& point) {
    const auto has = [&](const AxisStem& stem) { return stem.axis.distance(point) < usual_core; };
    return std::any_of(near.begin(), near.end(), [&](std::size_t stem) { return is_on(known[stem], point); }) ||
           std::any_of(found.begin(), found.end(), has);
  };
  for (const double height : axis_search.heights) {
    for (int index = 0; index < std::ssize(tile.values); ++index) {
      const double ground = terrain.height(cell_centre(tile.cell(index), column_size)).value_or(0);
      const std::optional<Vector3d> place = crowded_place(cloud, tile.cell(index), ground + height);
      if (!place || is_taken(*place)) continue;
      const AxisFit fit = fit_axis(cloud, {*place}, axis_search.half_window, usual_core, 0.1F);
      const float evidence = std::accumulate(fit.evidence.begin(), fit.evidence.end(), 0.0F);
      if (evidence < axis_search.least_in_window || is_taken(fit.middle.position)) continue;
      if (auto stem = stem_through(cloud, terrain, fit.middle)) found.push_back(std::move(*stem));
    }
  }
  return found;
}

// With the axis known, a ring may fit after all.
FittedStem as_fitted(const PlacedCloud& cloud, const Terrain& terrain, const AxisStem& found) {
  constexpr double lean_span = 5;  // m
  const Vector3d breast = found.axis.at(found.foot.z() + breast_height).position;
  const Vector2d lean = (found.axis.at(breast.z() + lean_span).position - breast).head<2>() / lean_span;
  const Cone line{(breast - found.foot).cast<float>(), usual_core / 2, lean.cast<float>()};
  FittedStem best{found.foot, {line}, Evidence::axis};
  for (const float height : {breast_height, 2.5F}) {
    for (const float radius : {0.06F, 0.12F, 0.2F}) {
      Cone guess = line.at(height);
      guess.radius = radius;
      const FittedStem stem = fit_stem(cloud, terrain, found.foot, guess);
      const bool is_there = (stem.position() - breast).head<2>().norm() < usual_core;
      if (is_there && std::pair(stem.evidence, stem.support) > std::pair(best.evidence, best.support)) best = stem;
    }
  }
  return best;
}

}  // namespace

void add_stems_by_axis(std::vector<FittedStem>& stems, const PlacedCloud& cloud, const Terrain& terrain,
                       Workers& workers) {
  StemGrid grid(stems);
  std::vector<std::vector<AxisStem>> of_tile(cloud.columns().tile_count());
  workers.run_each(of_tile.size(),
                   [&](std::size_t tile) { of_tile[tile] = search_tile(cloud, terrain, tile, stems, grid); });
  std::vector<AxisStem> found;
  for (const std::vector<AxisStem>& some : of_tile) found.insert(found.end(), some.begin(), some.end());
  std::stable_sort(found.begin(), found.end(), [](const auto& a, const auto& b) { return a.evidence > b.evidence; });

  // A line that joins a stem above breast height is a limb of it, or has slipped onto it from a sapling.
  for (const AxisStem& candidate : found) {
    const std::vector<std::size_t> near = grid.around(candidate.foot.head<2>());
    const auto joins = [&](std::size_t other) {
      const auto meets = [&](double height) {
        return is_on(stems[other], candidate.axis.at(candidate.foot.z() + height).position);
      };
      return meets(breast_height) || meets(3) || meets(5);
    };
    if (std::any_of(near.begin(), near.end(), joins)) continue;
    const FittedStem stem = as_fitted(cloud, terrain, candidate);
    if (std::any_of(near.begin(), near.end(), [&](std::size_t other) { return stem.overlaps(stems[other]); })) continue;
    grid.add(stems.size(), stem.position());
    stems.push_back(stem);
  }
}

}  // namespace stemslam::measurement
