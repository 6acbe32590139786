#include "measurement/stem_curve.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "support/statistics.hpp"

namespace stemslam::measurement {
namespace {

constexpr float section_margin = 0.12F;  // m from where the stem is expected
constexpr float thinnest_slice = 0.3F;   // m above and below

// m, one standard deviation. The fit knows the noise of the points, and not how bark, knots and an error of the
// ground's height make a section differ from its cone.
double diameter_sigma(const ConeFit& fit) {
  return std::hypot(2 * fit.radius_sigma, 0.001 + 0.01 * 2 * fit.cone.radius);
}

bool is_precise(const ConeFit& fit) { return diameter_sigma(fit) < 0.012 + 0.06 * 2 * fit.cone.radius; }

// The least height above and below the cone's centre that holds enough points: a thin slice follows a crooked stem
// and the swell of its butt, and a thick one averages noise.
float half_height_for(const Cone& cone, std::span<const NearPoint> points, std::size_t enough) {
  std::vector<float> rises;
  for (const NearPoint& point : points) {
    if (std::abs(cone.outside(point.position)) > 2 * cone.scatter) continue;
    rises.push_back(std::abs(point.position.z() - cone.centre.z()));
  }
  if (rises.empty()) return band_top;
  return std::max(thinnest_slice, quantile(rises, static_cast<double>(enough) / static_cast<double>(rises.size())));
}

std::vector<Vector2f> slice_of(const Cone& cone, std::span<const NearPoint> points, float half_height) {
  constexpr std::size_t most_points = 400;
  const float margin = cone.radius + 0.2F;  // the inside too, which should be empty
  std::vector<Vector2f> slice;
  for (const NearPoint& point : points_on(cone, points, half_height, margin, most_points)) {
    slice.push_back(cone.offset(point.position));
  }
  return slice;
}

// A section that jumps from the last one has caught a branch or a neighbour.
std::optional<ConeFit> next_section(const PlacedCloud& cloud, const Vector3d& origin, const Cone& last, float height) {
  constexpr std::size_t most_points = 200;
  constexpr double fewest_points = 15;
  constexpr float bend = 0.03F;  // of the lean, from one section to the next
  const float half_height = height < breast_height ? 0.2F : 0.5F;
  Cone start = last.at(height);
  const Vector3d centre = origin + start.centre.cast<double>();
  const Vector3f shift = std::exchange(start.centre, Vector3f::Zero());
  const double reach = start.radius + section_margin + half_height * start.lean.norm();
  const auto points =
      points_on(start, cloud.near(centre, reach, -half_height, half_height), half_height, section_margin, most_points);
  ConeFit fit = fit_cone(points, start, {last.lean, bend}, 4);
  const double growth = (fit.cone.radius - start.radius) * (height < breast_height ? 0.5 : 1);
  const bool follows = growth < 0.008 + 0.1 * start.radius && -growth < 0.008 + 0.25 * start.radius &&
                       fit.cone.centre.norm() < 0.05 + 0.4 * start.radius;
  const bool is_sharp = fit.cone.scatter < 0.03 + 0.03 * start.radius;
  if (fit.points < fewest_points || !follows || !is_sharp || !is_precise(fit)) return std::nullopt;
  fit.cone.centre += shift;
  return fit;
}

}  // namespace

MeasuredStem measure_stem(const PlacedCloud& cloud, const FittedStem& stem, double widening) {
  constexpr std::size_t enough_points = 500;
  constexpr int longest_gap = 3;  // m of stem that branches may hide
  constexpr float butt_height = 0.5F;
  const Cone& whole = stem.fit.cone;
  const std::vector<NearPoint> points = band_points(cloud, stem);
  const float half_height = half_height_for(whole, points, enough_points);
  const ConeFit breast =
      fit_cone(points_on(whole, points, half_height, section_margin, 2 * enough_points), whole, {whole.lean, 0.03F}, 6);
  const bool measurable = is_precise(breast);
  const Cone& cone = measurable ? breast.cone : whole;

  MeasuredStem measured{stem.origin + cone.centre.cast<double>(),
                        std::nullopt,
                        {stem.origin.z(), whole.lean.cast<double>(), std::nullopt, {}},
                        slice_of(cone, points, half_height)};
  const auto add = [&](const ConeFit& fit, double height) {
    const double excess =
        std::clamp<double>(2 * widening * fit.beam_lever, 0, fit.cone.radius);  // m of diameter, known to an eighth
    measured.measurement.stem_curve.push_back({height, (fit.cone.centre - cone.centre).head<2>().cast<double>(),
                                               2.0 * fit.cone.radius - excess,
                                               std::hypot(diameter_sigma(fit), excess / 8)});
  };
  if (const auto butt = next_section(cloud, stem.origin, cone, butt_height)) add(*butt, butt_height);
  if (measurable) {
    add(breast, 1.3);
    measured.dbh = measured.measurement.stem_curve.back().diameter;
    measured.measurement.dbh_uncertainty = measured.measurement.stem_curve.back().uncertainty;
  }
  Cone last = cone;
  for (int height = 2, reached = 2; height <= reached + longest_gap; ++height) {
    const auto section = next_section(cloud, stem.origin, last, static_cast<float>(height));
    if (!section) continue;
    add(*section, height);
    last = section->cone;
    reached = height;
  }
  return measured;
}

MeasuredStem unmeasured_stem(const PlacedCloud& cloud, const Terrain& terrain, const Vector3d& position) {
  constexpr float reach = 0.5F;  // m
  MeasuredStem stem;
  stem.measurement.ground = terrain.height(position.head<2>()).value_or(position.z() - breast_height);
  stem.position = {position.x(), position.y(), stem.measurement.ground + breast_height};
  const std::vector<NearPoint> points = cloud.near(stem.position, reach, -thinnest_slice, thinnest_slice);
  stem.slice = slice_of({Vector3f::Zero(), reach}, points, thinnest_slice);
  return stem;
}

}  // namespace stemslam::measurement
