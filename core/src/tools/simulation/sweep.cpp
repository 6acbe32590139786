#include "simulation/sweep.hpp"

#include <algorithm>

#include "simulation/streams.hpp"
#include "simulation/terrain.hpp"
#include "support/statistics.hpp"

namespace stemslam {
namespace {

using Eigen::Vector2d;
using Eigen::Vector3d;

constexpr double miss = Ray::miss;
constexpr int sectors = 720;
constexpr double stem_height = 18;         // m
constexpr double widest_lean = 0.04;       // m a metre of height
constexpr double taper = 0.025;            // share of the diameter lost with each metre of height
constexpr double foliage_free_path = 0.7;  // m that a ray travels in a bush, on average
constexpr double ground_roughness = 0.12;  // m along the ray

// A stem is a leaning cone whose axis passes over `foot` at breast height.
double hit_stem(const Ray& ray, const Plant& stem) {
  const Vector2d lean = widest_lean * std::fmod(stem.lot * 1e3, 1.0) * heading_vector(stem.lot * 1e6);
  const double height = ray.origin.z() - stem.foot.z() - Forest::breast_height;
  const Vector2d start = (ray.origin - stem.foot).head<2>() - lean * height;
  const Vector2d along = ray.direction.head<2>() - lean * ray.direction.z();
  const double nearest = -start.dot(along) / along.squaredNorm();
  const double height_there = height + nearest * ray.direction.z();
  const double depth = square(stem.diameter / 2 * (1 - taper * height_there)) - (start + nearest * along).squaredNorm();
  if (nearest < 0 || depth < 0 || height_there > stem_height) return miss;
  return nearest - std::sqrt(depth / along.squaredNorm());
}

// A bush is a ball of foliage, partly sunk in the ground, that lets some rays through.
double hit_bush(const Ray& ray, const Plant& bush, Random& random) {
  const Vector3d start = ray.origin - bush.foot - Vector3d(0, 0, bush.diameter / 3);
  const double nearest = -start.dot(ray.direction);
  const double depth = square(bush.diameter / 2) - (start + nearest * ray.direction).squaredNorm();
  if (nearest < 0 || depth < 0) return miss;
  const double inside = -foliage_free_path * std::log(1 - random.uniform());
  return inside < 2 * std::sqrt(depth) ? nearest - std::sqrt(depth) + inside : miss;
}

double hit_ground(const Ray& ray, const Forest& forest, double farthest) {
  const auto clearance = [&](double range) {
    const Vector3d point = ray.origin + range * ray.direction;
    return point.z() - forest.ground(point.head<2>());
  };
  double range = 0;
  for (double above = clearance(0); above > 0 && range < farthest;) {
    const double step = std::max(0.5, above);
    const double next = clearance(range + step);
    if (next <= 0) return range + step * above / (above - next);
    range += step;
    above = next;
  }
  return miss;
}

int sector_of(double bearing) { return static_cast<int>((bearing / whole_turn + 1) * sectors); }

// For each sector of bearings, the plants that a ray in it can hit.
std::vector<std::vector<int>> sort_into_sectors(const std::vector<Plant>& plants, const Vector3d& origin) {
  std::vector<std::vector<int>> in_sector(sectors);
  for (int index = 0; index < std::ssize(plants); ++index) {
    const Vector2d offset = (plants[index].foot - origin).head<2>();
    const double reach = plants[index].diameter / 2 + widest_lean * std::min(stem_height, 2 + offset.norm());
    const double half = std::asin(std::min(1.0, reach / offset.norm()));
    const double bearing = std::atan2(offset.y(), offset.x());
    for (int at = sector_of(bearing - half); at <= sector_of(bearing + half); ++at)
      in_sector[at % sectors].push_back(index);
  }
  return in_sector;
}

}  // namespace

StillSweep cast_sweep(const Simulator& simulator, const SimulatedFrame& frame, const Lidar& lidar) {
  const SimulationSettings& settings = simulator.settings();
  if (settings.planar) throw InputError("simulation: a planar run has no sweeps");
  const std::vector<Plant>& plants = simulator.plants();
  const Pose& pose = frame.world_from_sensor;
  const auto in_sector = sort_into_sectors(plants, pose.translation());
  Random random = stream(settings.seed, Draws::sweeps, frame.frame.number);

  StillSweep sweep;
  const auto fire = [&](const Vector3d& direction) {
    const Ray ray{pose.translation(), pose.linear() * direction};
    double range = miss;
    int source = StillSweep::ground;
    for (const int index : in_sector[sector_of(std::atan2(ray.direction.y(), ray.direction.x())) % sectors]) {
      const double hit = plants[index].bush ? hit_bush(ray, plants[index], random) : hit_stem(ray, plants[index]);
      if (hit < range) std::tie(range, source) = std::pair(hit, index);
    }
    const double ground = hit_ground(ray, simulator.forest(), std::min(range, settings.range));
    if (ground < range)
      std::tie(range, source) = std::pair(ground + random.normal(ground_roughness), StillSweep::ground);
    if (range <= 0 || range > settings.range) return;
    sweep.points.emplace_back((range + random.normal(lidar.noise)) * direction);
    sweep.plant_of_point.push_back(source);
  };

  const double start = random.uniform();
  for (int column = 0; column < lidar.columns; ++column) {
    const double azimuth = whole_turn * ((column + start) / lidar.columns - 0.5);
    if (std::abs(azimuth) > settings.view * one_degree / 2) continue;
    const Vector2d outward = heading_vector(azimuth);
    for (int beam = 0; beam < lidar.beams; ++beam) {
      const double elevation = lidar.vertical_view * one_degree * (beam / (lidar.beams - 1.0) - 0.5);
      fire(Vector3d(outward.x(), outward.y(), std::tan(elevation)).normalized());
    }
  }
  return sweep;
}

}  // namespace stemslam
