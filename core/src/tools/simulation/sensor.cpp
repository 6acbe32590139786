#include "simulation/sensor.hpp"

#include <algorithm>
#include <bitset>

#include "simulation/streams.hpp"
#include "support/statistics.hpp"

namespace stemslam {
namespace {

using Eigen::Vector3d;

constexpr int bearing_bins = 3600;
constexpr double slit = 3 * one_degree;  // what stays open of a blocked view
constexpr double far_loss = 0.7;         // share of the detection chance that is lost at full range
constexpr double bush_chance = 0.3;      // that a bush is taken for a stem, relative to a stem's chance
constexpr double diameter_noise = 0.02;  // m at half the range

struct InView {
  const Plant* plant;
  double range;    // m, horizontal
  double bearing;  // rad, from the sensor's heading
};

std::vector<InView> in_view(const std::vector<Plant>& plants, const Pose& world_from_sensor, double view) {
  const Eigen::Vector2d ahead = world_from_sensor.linear().col(0).head<2>().normalized();
  const double edge = std::cos(view / 2);
  std::vector<InView> sightings;
  for (const Plant& plant : plants) {
    const Eigen::Vector2d offset = (plant.foot - world_from_sensor.translation()).head<2>();
    const double range = offset.norm();
    if (offset.dot(ahead) < edge * range) continue;
    sightings.push_back(
        {&plant, range, std::atan2(ahead.x() * offset.y() - ahead.y() * offset.x(), offset.dot(ahead))});
  }
  std::stable_sort(sightings.begin(), sightings.end(),
                   [](const InView& a, const InView& b) { return a.range < b.range; });
  return sightings;
}

// A plant is hidden when a nearer stem covers its middle.
std::vector<InView> unhidden(const std::vector<InView>& nearest_first) {
  const auto bin = [](double bearing) { return static_cast<int>((bearing / whole_turn + 1) * bearing_bins); };
  std::bitset<bearing_bins> shadow;
  std::vector<InView> seen;
  for (const InView& sighting : nearest_first) {
    if (!shadow[bin(sighting.bearing) % bearing_bins]) seen.push_back(sighting);
    if (sighting.plant->bush) continue;
    const double half = std::min(1.0, sighting.plant->diameter / 2 / sighting.range);
    for (int at = bin(sighting.bearing - half); at <= bin(sighting.bearing + half); ++at) shadow.set(at % bearing_bins);
  }
  return seen;
}

double small_diameter(Random& random) { return random.uniform(0.05, 0.2); }

Observation detect(const InView& sighting, const SimulationSettings& settings, Random& random) {
  const Plant& plant = *sighting.plant;
  const double growth = 0.5 + sighting.range / settings.range;
  const double scatter = plant.bush ? plant.diameter / 4 : growth * settings.noise;
  const Vector3d error{random.normal(scatter), random.normal(scatter), random.normal(growth * settings.height_noise)};
  const double diameter =
      plant.bush ? small_diameter(random) : std::max(0.03, plant.diameter + random.normal(growth * diameter_noise));
  return {plant.foot + Forest::breast_height * Vector3d::UnitZ() + error, diameter, &plant};
}

// Clutter lies at the height of a stem nearby, so that it cannot be told by its height.
Observation clutter_near(const InView& sighting, const Pose& world_from_sensor, double view, Random& random) {
  constexpr double spread = 3;  // m
  const Vector3d ahead = world_from_sensor.linear().col(0);
  const double range = std::abs(sighting.range + random.uniform(-spread, spread));
  const double swing = spread / std::max(spread, sighting.range);
  double bearing = sighting.bearing + random.uniform(-swing, swing);
  if (std::abs(std::remainder(bearing, whole_turn)) > view / 2) bearing = random.uniform(-view / 2, view / 2);
  Vector3d place = world_from_sensor.translation();
  place.head<2>() += range * heading_vector(std::atan2(ahead.y(), ahead.x()) + bearing);
  place.z() = sighting.plant->foot.z() + Forest::breast_height + random.normal(0.4);
  return {place, small_diameter(random), nullptr};
}

}  // namespace

std::vector<Observation> observe(const std::vector<Plant>& plants, const Pose& world_from_sensor, bool blocked,
                                 const SimulationSettings& settings, Random& random) {
  const double view = blocked ? slit : settings.view * one_degree;
  const std::vector<InView> sightings = unhidden(in_view(plants, world_from_sensor, view));
  std::vector<Observation> detections;
  for (const InView& sighting : sightings) {
    const double chance = settings.detection * (1 - far_loss * square(sighting.range / settings.range));
    if (!random.chance(sighting.plant->bush ? bush_chance * chance : chance)) continue;
    if (!settings.pure_noise) detections.push_back(detect(sighting, settings, random));
    const double false_ones = settings.pure_noise ? 1 : settings.clutter;
    for (int left = static_cast<int>(false_ones + random.uniform()); left > 0; --left) {
      detections.push_back(clutter_near(sighting, world_from_sensor, view, random));
    }
  }
  random.shuffle(detections);
  if (random.chance(settings.sparse_frames)) detections.resize(std::min(detections.size(), 1 + random.below(3)));

  const Pose sensor_from_world = world_from_sensor.inverse();
  for (Observation& detection : detections) {
    detection.position = sensor_from_world * detection.position;
    if (settings.planar) detection.position.z() = 0;
  }
  return detections;
}

}  // namespace stemslam
