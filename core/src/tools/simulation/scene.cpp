#include "simulation/scene.hpp"

#include <algorithm>
#include <cmath>

#include "support/statistics.hpp"

namespace stemslam {
namespace {

constexpr int scene_sectors = 512;
constexpr double bush_free_path = 0.7;  // m
constexpr double counted_height = 3;    // m

SimulationSettings stand_of(const ScanSettings& settings) {
  return {.seed = settings.seed,
          .planting = settings.planting,
          .density = std::max(1.0, settings.density),
          .undergrowth = settings.undergrowth,
          .relief = settings.relief,
          .slope = settings.slope,
          .route = settings.route,
          .gait = settings.gait,
          .length = settings.length()};
}

/// Rises with the bearing like an arc tangent, at a fraction of its cost.
int sector_towards(const Eigen::Vector2d& direction) {
  const double share = direction.x() / (direction.cwiseAbs().sum() + 1e-300);
  const double quarters = direction.y() >= 0 ? 1 - share : 3 + share;
  return static_cast<int>(quarters * (scene_sectors / 4.0)) % scene_sectors;
}

/// The first and the last sector of a disc. The last may lie beyond a whole turn.
std::pair<int, int> sectors_of_disc(const Eigen::Vector2d& centre, double radius) {
  const double tangent = centre.squaredNorm() - square(radius);
  if (tangent <= square(0.1 * radius)) return {0, scene_sectors - 1};
  const Eigen::Vector2d left = radius / std::sqrt(tangent) * Eigen::Vector2d(-centre.y(), centre.x());
  const int first = sector_towards(centre - left);
  const int last = sector_towards(centre + left);
  return {first, last < first ? last + scene_sectors : last};
}

/// A ball of foliage, partly sunk in the ground.
double hit_undergrowth(const Ray& ray, const Plant& bush, Random& random) {
  const Eigen::Vector3d start = ray.origin - bush.foot - Eigen::Vector3d(0, 0, bush.diameter / 3);
  const double middle = -start.dot(ray.direction);
  const double depth = square(bush.diameter / 2) + square(middle) - start.squaredNorm();
  return middle > 0 && depth > 0 ? hit_foliage(middle, std::sqrt(depth), bush_free_path, random) : Ray::miss;
}

}  // namespace

Scene::Scene(const ScanSettings& settings)
    : settings_(settings),
      forest_(stand_of(settings)),
      terrain_(stand_of(settings), settings.hummocks),
      sectors_(scene_sectors) {}

std::vector<Plant> Scene::plants_near(const Eigen::Vector2d& centre, double radius) {
  std::vector<Plant> plants = forest_.plants_near(centre, radius);
  std::erase_if(plants, [&](const Plant& plant) {
    const double into_clearing = plant.foot.x() - settings_.clearing_start;
    return (into_clearing > 0 && into_clearing < settings_.clearing_length) || (settings_.density == 0 && !plant.bush);
  });
  return plants;
}

const StemShape& Scene::shape_of(Plant plant) {
  if (const auto known = shapes_.find(plant.key); known != shapes_.end()) return known->second;
  plant.foot.z() = terrain_.height(plant.foot.head<2>());
  return shapes_.try_emplace(plant.key, plant, settings_).first->second;
}

std::vector<StemShape> Scene::stems_near(const Eigen::Vector2d& centre, double radius) {
  std::vector<StemShape> stems;
  for (const Plant& plant : plants_near(centre, radius)) {
    if (!plant.bush) stems.push_back(shape_of(plant));
  }
  return stems;
}

void Scene::look_from(const Eigen::Vector3d& origin, double wander, double climb) {
  const Eigen::Vector2d place = origin.head<2>();
  const double reach = settings_.range + wander;
  terrain_.prepare(place, reach);
  std::erase_if(shapes_,
                [&](const auto& entry) { return (entry.second.foot().template head<2>() - place).norm() > 2 * reach; });
  stems_.clear();
  bushes_.clear();

  const double rise = climb / std::sqrt(std::max(1e-4, 1 - square(climb)));  // m for each metre outward
  std::vector<std::pair<Obstacle, std::pair<int, int>>> obstacles;
  for (const Plant& plant : plants_near(place, reach)) {
    const Eigen::Vector2d offset = plant.foot.head<2>() - place;
    const double distance = offset.norm();
    const auto index = static_cast<int>(plant.bush ? bushes_.size() : stems_.size());
    double radius = plant.diameter / 2;
    if (plant.bush) {
      bushes_.push_back(plant);
    } else {
      stems_.push_back({&shape_of(plant)});
      radius = stems_.back().shape->reach_below(origin.z() - plant.foot.z() + 1 + std::max(0.0, rise) * (distance + 2));
    }
    radius += wander + settings_.divergence * distance;
    obstacles.push_back({{distance - radius, index, plant.bush}, sectors_of_disc(offset, radius)});
  }
  std::stable_sort(obstacles.begin(), obstacles.end(),
                   [](const auto& a, const auto& b) { return a.first.nearest < b.first.nearest; });
  for (std::vector<Obstacle>& sector : sectors_) sector.clear();
  for (const auto& [obstacle, span] : obstacles) {
    for (int sector = span.first; sector <= span.second; ++sector) sectors_[sector % scene_sectors].push_back(obstacle);
  }
}

double Scene::cast(const Ray& ray, double divergence, Random& random) {
  double range = terrain_.hit(ray, settings_.range);
  SeenStem* source = nullptr;
  for (const Obstacle& obstacle : sectors_[sector_towards(ray.direction.head<2>())]) {
    if (obstacle.nearest > range) break;
    const StemShape::Hit hit = obstacle.bush ? StemShape::Hit{hit_undergrowth(ray, bushes_[obstacle.index], random)}
                                             : stems_[obstacle.index].shape->hit(ray, divergence, random);
    if (hit.range >= range) continue;
    range = hit.range;
    source = hit.on_stem ? &stems_[obstacle.index] : nullptr;
  }
  if (range > settings_.range) return Ray::miss;
  if (source != nullptr && ray.origin.z() + range * ray.direction.z() < source->shape->foot().z() + counted_height) {
    ++source->returns;
  }
  return range;
}

}  // namespace stemslam
