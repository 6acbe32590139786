#include "measurement/stem_at.hpp"

#include "cloud/measured_cloud.hpp"
#include "measurement/stem_curve.hpp"

namespace stemslam::measurement {

std::pair<Vector3d, std::optional<double>> stem_at(const MapResult& map, const Vector3d& place) {
  constexpr double step = 0.15;         // m between the starts of the fit
  constexpr double furthest = 0.4;      // m
  constexpr float first_radius = 0.1F;  // m
  const Terrain& terrain = *map.cloud->terrain;
  const std::optional<double> ground = terrain.height(place.head<2>());
  if (!ground) return {place, std::nullopt};
  const PlacedCloud cloud(*map.cloud->points, map.cloud->frames);
  std::optional<FittedStem> best;
  for (int start = 0; start < 9; ++start) {
    const Vector2d guess = place.head<2>() + step * GridCell(start % 3 - 1, start / 3 - 1).cast<double>();
    const FittedStem fitted =
        fit_stem(cloud, terrain, {guess.x(), guess.y(), *ground}, {{0, 0, breast_height}, first_radius});
    if (fitted.evidence < Evidence::likely || (fitted.position() - place).head<2>().norm() > furthest) continue;
    if (!best || std::pair(fitted.evidence, fitted.support) > std::pair(best->evidence, best->support)) best = fitted;
  }
  if (!best) return {{place.x(), place.y(), *ground + map.settings.breast_height}, std::nullopt};
  const MeasuredStem measured = measure_stem(cloud, *best, 0, map.settings.breast_height);
  return {measured.position, measured.dbh};
}

}  // namespace stemslam::measurement
