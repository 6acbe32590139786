#include "measurement/stem_fit.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "support/statistics.hpp"

namespace stemslam::measurement {
namespace {

constexpr float layer_height = 0.25F;  // m
constexpr int band_layers = static_cast<int>((band_top - band_bottom) / layer_height);

constexpr float surroundings = 0.2F;  // m outside the surface
constexpr std::size_t points_a_fit = 200;
constexpr float fit_margin = 0.15F;  // m from the surface

// The points of the band that may lie on the cone, wherever its lean takes it.
std::vector<NearPoint> points_along(const PlacedCloud& cloud, const Vector3d& origin, const Cone& cone, double margin) {
  const Vector3f middle = cone.at((band_bottom + band_top) / 2).centre;
  const Vector3f shift(middle.x(), middle.y(), 0);
  const double reach = std::min<double>(3, cone.radius + (band_top - band_bottom) / 2 * cone.lean.norm() + margin);
  std::vector<NearPoint> points = cloud.near(origin + shift.cast<double>(), reach, band_bottom, band_top);
  for (NearPoint& point : points) point.position += shift;
  return points;
}

ConeFit fit_within(std::span<const NearPoint> points, const Cone& start, float half_height) {
  constexpr std::size_t fewest_points = 20;
  const std::vector<NearPoint> chosen = points_on(start, points, half_height, fit_margin, points_a_fit);
  if (chosen.size() < fewest_points && half_height < band_top) return {start};
  return fit_cone(chosen, start, {}, 5);
}

// Bark is a thin shell with nothing inside it and little outside. Foliage fills the space beside any shell too.
struct ShellCounts {
  std::array<int, band_layers> on{};          // within two standard deviations of the surface
  std::array<int, band_layers> beside{};      // inside that shell, or within four more outside it
  std::array<int, sectors> by_bearing{};      // those on the surface
  int tight = 0;                              // within 2 cm of the surface, whatever the scatter
  Vector2f tight_offsets = Vector2f::Zero();  // their sum, from the axis
  int around = 0;                             // every point near it

  // How many equally filled sectors would spread the points as widely: the inverse Simpson index. A large circle that
  // only grazes a thin stem has one or two.
  [[nodiscard]] double filled_sectors() const {
    double squares = 1;
    for (const int count : by_bearing) squares += square<double>(count);
    return square<double>(all_on()) / squares;
  }

  [[nodiscard]] int all_on() const { return std::accumulate(on.begin(), on.end(), 0); }
  [[nodiscard]] int all_beside() const { return std::accumulate(beside.begin(), beside.end(), 0); }

  // In sectors. Three neighbouring stems lie on a circle too, but leave gaps between them.
  [[nodiscard]] int longest_arc() const {
    const int fewest = 1 + all_on() / 50;
    int longest = 0;
    for (int sector = 0, arc = 0; sector < 2 * sectors; ++sector) {
      arc = by_bearing[sector % sectors] >= fewest ? arc + 1 : 0;
      longest = std::max(longest, arc);
    }
    return std::min(longest, sectors);
  }
};

ShellCounts count_shell(std::span<const NearPoint> points, const Cone& cone, float half_width) {
  ShellCounts counts;
  for (const NearPoint& point : points) {
    const float outside = cone.outside(point.position);
    if (outside > std::max(surroundings, 3 * half_width)) continue;
    ++counts.around;
    if (std::abs(outside) < 0.02F) {
      ++counts.tight;
      counts.tight_offsets += cone.offset(point.position);
    }
    const int layer = std::min(static_cast<int>((point.position.z() - band_bottom) / layer_height), band_layers - 1);
    if (std::abs(outside) < half_width) {
      ++counts.on[layer];
      ++counts.by_bearing[sector_of(cone.offset(point.position))];
    } else if (outside < 3 * half_width) {
      ++counts.beside[layer];
    }
  }
  return counts;
}

bool has_stem_shape(const ConeFit& fit) {
  constexpr float thinnest = 0.018F;  // m of radius
  constexpr float thickest = 1.25F;
  constexpr float most_lean = 0.6F;
  const Cone& cone = fit.cone;
  return cone.radius > thinnest && cone.radius < thickest && cone.lean.norm() < most_lean &&
         std::abs(cone.taper) < 0.015 + 0.15 * cone.radius && fit.radius_sigma < 0.01 + 0.15 * cone.radius;
}

Evidence weigh_evidence(const ConeFit& fit, const ShellCounts& counts) {
  int clean_layers = 0;
  int fair_layers = 0;
  for (int layer = 0; layer < band_layers; ++layer) {
    clean_layers += static_cast<int>(counts.on[layer] >= 3 && 3 * counts.beside[layer] <= counts.on[layer]);
    fair_layers += static_cast<int>(counts.on[layer] >= 2 && 3 * counts.beside[layer] <= 2 * counts.on[layer]);
  }
  const int on = counts.all_on();
  if (has_stem_shape(fit) && counts.longest_arc() >= 4 && counts.filled_sectors() >= 3.5) {
    // A thick stem is hollow for all to see, even to a noisy scanner.
    const float noisiest = std::clamp(0.25F * fit.cone.radius, 0.025F, 0.045F);  // m
    if (clean_layers >= 6 && on >= 50 && fit.cone.scatter < noisiest) return Evidence::clear;
    if (fair_layers >= 4 && on >= 20 && fit.cone.scatter < std::min(noisiest + 0.01F, most_scatter))
      return Evidence::likely;
  }
  return counts.around < 40 ? Evidence::too_few : Evidence::none;
}

struct Attempt {
  FittedStem stem;
  ShellCounts counts{};
};

// The fit starts near the guess's height, where an unknown lean matters least, and grows up and down from there.
Attempt grow_stem(const PlacedCloud& cloud, const Terrain& terrain, const Vector3d& origin, const Cone& guess) {
  constexpr float first_half_height = 0.45F;  // m
  const float z = guess.centre.z();
  const Vector3d start = origin + Vector3d(guess.centre.x(), guess.centre.y(), 0);
  Cone cone = guess;
  cone.centre.head<2>().setZero();
  const auto first = cloud.near(start, guess.radius + surroundings, z - first_half_height, z + first_half_height);
  FittedStem stem{start, fit_within(first, cone, first_half_height), Evidence::none};
  if (stem.fit.cone.scatter >= most_scatter) return {stem};

  const std::vector<NearPoint> points = points_along(cloud, start, stem.fit.cone, surroundings + 0.1);
  for (const float half_height : {1.0F, band_top}) stem.fit = fit_within(points, stem.fit.cone, half_height);
  cone = stem.fit.cone;

  // A forester measures the height from where the stem stands, which on a slope is not where the guess stood.
  const Vector2d foot = start.head<2>() + cone.at(0).centre.head<2>().cast<double>();
  stem.origin.z() = terrain.height(foot).value_or(start.z());
  stem.fit.cone = cone.at(static_cast<float>(stem.origin.z() - start.z()) + breast_height);
  stem.fit.cone.centre.z() = breast_height;

  const ShellCounts counts = count_shell(points, cone, std::max(2 * cone.scatter, 0.015F) + cone.oval.norm());
  stem.evidence = weigh_evidence(stem.fit, counts);
  stem.support = counts.tight;
  return {stem, counts};
}

}  // namespace

bool FittedStem::overlaps(const FittedStem& other) const {
  // The stems of a fork may touch, and their circles then cut each other a little.
  const auto [thinner, thicker] = std::minmax(fit.cone.radius, other.fit.cone.radius);
  return (position() - other.position()).head<2>().norm() < thicker + 0.75 * thinner;
}

std::vector<NearPoint> band_points(const PlacedCloud& cloud, const FittedStem& stem) {
  return points_along(cloud, stem.origin, stem.fit.cone, surroundings);
}

FittedStem fit_stem(const PlacedCloud& cloud, const Terrain& terrain, const Vector3d& origin, const Cone& guess) {
  constexpr double short_arc = 5;  // sectors; a view from one side fills six or seven
  constexpr int fewest_points = 40;
  const auto [stem, counts] = grow_stem(cloud, terrain, origin, guess);
  if (counts.tight < fewest_points || counts.filled_sectors() > short_arc) return stem;

  // A circle that is far too large can rest on the near side of a thin stem, so a small one gets its chance there.
  Cone thin = stem.fit.cone.at(guess.centre.z());
  const float shrink = 0.6F * thin.radius;
  thin.centre.head<2>() += shrink * counts.tight_offsets.normalized();
  thin.radius -= shrink;
  thin.taper = 0;
  thin.oval.setZero();
  const FittedStem other = grow_stem(cloud, terrain, stem.origin, thin).stem;
  return other.evidence >= stem.evidence && other.support > stem.support ? other : stem;
}

}  // namespace stemslam::measurement
