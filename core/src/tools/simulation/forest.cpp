#include "simulation/forest.hpp"

#include <algorithm>

#include "simulation/streams.hpp"
#include "support/statistics.hpp"

namespace stemslam {
namespace {

using Eigen::Vector2d;

constexpr double tile_size = 16;          // m
constexpr double hectare = 1e4;           // m2
constexpr double cluster_radius = 5;      // m
constexpr double cluster_stems = 7;       // on average
constexpr double row_aspect = 1.5;        // distance between rows over distance along a row
constexpr double row_survival = 0.92;     // share of the planted spots that hold a stem
constexpr double row_jitter = 0.12;       // m
constexpr double median_diameter = 0.22;  // m
const Vector2d uphill(0.8, 0.6);

// Rounds up or down at random, so that the mean count is exact.
int draw_count(double mean, Random& random) { return static_cast<int>(mean + random.uniform()); }

Vector2d draw_in_tile(const Vector2d& corner, Random& random) {
  return corner + Vector2d{random.uniform(0, tile_size), random.uniform(0, tile_size)};
}

// m, the least distance between two stems.
double elbow_room(const SimulationSettings& settings) {
  return std::min(settings.planting == Planting::clustered ? 0.6 : 1.0, 0.3 / std::sqrt(settings.density / hectare));
}

std::vector<Vector2d> natural_spots(const Vector2d& corner, const SimulationSettings& settings, Random& random) {
  // Matern's second process: sow more than is wanted, since crowding kills some.
  const double room = std::numbers::pi * square(elbow_room(settings));
  const double sown = -std::log(1 - settings.density / hectare * room) / room;
  std::vector<Vector2d> spots(draw_count(sown * square(tile_size), random));
  for (Vector2d& spot : spots) spot = draw_in_tile(corner, random);
  return spots;
}

std::vector<Vector2d> clustered_spots(const Vector2d& corner, const SimulationSettings& settings, Random& random) {
  std::vector<Vector2d> spots;
  for (int left = draw_count(settings.density / hectare * square(tile_size) / cluster_stems, random); left > 0;
       --left) {
    const Vector2d centre = draw_in_tile(corner, random);
    for (int stems = draw_count(random.uniform(0, 2 * cluster_stems), random); stems > 0; --stems) {
      const double radius = cluster_radius * random.uniform();
      spots.emplace_back(centre + radius * heading_vector(random.uniform(0, whole_turn)));
    }
  }
  return spots;
}

std::vector<Vector2d> row_spots(const Vector2d& corner, const SimulationSettings& settings, Random& random) {
  const double along = std::sqrt(hectare * row_survival / (settings.density * row_aspect));
  const double across = along * row_aspect;
  const auto first = [](double edge, double spacing) { return static_cast<int>(std::ceil(edge / spacing)); };
  std::vector<Vector2d> spots;
  for (int row = first(corner.y(), across); row < first(corner.y() + tile_size, across); ++row) {
    for (int place = first(corner.x(), along); place < first(corner.x() + tile_size, along); ++place) {
      const Vector2d spot{place * along + random.normal(row_jitter), row * across + random.normal(row_jitter)};
      if (random.chance(row_survival)) spots.push_back(spot);
    }
  }
  return spots;
}

int tile_of(double coordinate) { return static_cast<int>(std::floor(coordinate / tile_size)); }

std::int64_t tile_key(int column, int row) {
  constexpr std::int64_t side = std::int64_t{1} << 22U;
  return (column + side / 2) * side + row + side / 2;
}

}  // namespace

Forest::Forest(const SimulationSettings& settings)
    : settings_(settings), road_(settings), phase_(stream(settings.seed, Draws::ground).uniform(0, 100)) {}

double Forest::ground(const Vector2d& place) const {
  if (settings_.planar) return 0;
  const double x = place.x();
  const double y = place.y();
  const double hills =
      0.7 * std::sin(x / 23 + phase_) * std::cos(y / 31 + 2 * phase_) + 0.3 * std::sin(x / 9 - y / 12 + 3 * phase_);
  return settings_.relief * hills + std::tan(settings_.slope * one_degree) * uphill.dot(place);
}

Vector2d Forest::gradient() const { return std::tan(settings_.slope * one_degree) * uphill; }

Eigen::Quaterniond Forest::ground_tilt(const Vector2d& place) const {
  const auto rise = [&](const Vector2d& metre) { return ground(place + metre / 2) - ground(place - metre / 2); };
  const Eigen::Vector3d normal = Eigen::Vector3d(-rise(Vector2d::UnitX()), -rise(Vector2d::UnitY()), 1).normalized();
  return Eigen::Quaterniond(1 + normal.z(), -normal.y(), normal.x(), 0).normalized();
}

std::vector<Plant> Forest::seedlings(Tile tile) const {
  constexpr std::int64_t most_in_a_tile = 1 << 16;
  const std::int64_t key = tile_key(tile.first, tile.second);
  Random random = stream(settings_.seed, Draws::tiles, key);
  const Vector2d corner = tile_size * Vector2d(tile.first, tile.second);
  const auto sow = settings_.planting == Planting::natural     ? natural_spots
                   : settings_.planting == Planting::clustered ? clustered_spots
                                                               : row_spots;
  std::vector<Plant> plants;
  const auto add = [&](const Vector2d& spot, double diameter, bool bush) {
    plants.push_back(
        {key * most_in_a_tile + std::ssize(plants), {spot.x(), spot.y(), 0}, diameter, random.uniform(), bush});
  };
  const double spread = settings_.planting == Planting::rows ? 0.12 : 0.33;
  for (const Vector2d& spot : sow(corner, settings_, random)) {
    add(spot, std::clamp(median_diameter * std::exp(random.normal(spread)), 0.08, 0.55), false);
  }
  for (int left = draw_count(settings_.undergrowth / hectare * square(tile_size), random); left > 0; --left) {
    const Vector2d spot = draw_in_tile(corner, random);
    add(spot, random.uniform(1, 2.2), true);
  }
  return plants;
}

std::vector<Plant> Forest::grow(Tile tile) const {
  std::vector<Plant> rivals;
  for (int column = tile.first - 1; column <= tile.first + 1; ++column) {
    for (int row = tile.second - 1; row <= tile.second + 1; ++row) {
      for (const Plant& rival : seedlings({column, row})) rivals.push_back(rival);
    }
  }
  const double room = square(elbow_room(settings_));
  std::vector<Plant> plants = seedlings(tile);
  std::erase_if(plants, [&](const Plant& plant) {
    const auto crowds = [&](const Plant& rival) {
      return !rival.bush && rival.key < plant.key && (rival.foot - plant.foot).squaredNorm() < room;
    };
    return road_.covers(plant.foot.head<2>(), plant.diameter / 2) || std::any_of(rivals.begin(), rivals.end(), crowds);
  });
  for (Plant& plant : plants) plant.foot.z() = ground(plant.foot.head<2>());
  return plants;
}

std::vector<Plant> Forest::plants_near(const Vector2d& centre, double radius) {
  const double reach = radius + cluster_radius;
  const Tile low{tile_of(centre.x() - reach), tile_of(centre.y() - reach)};
  const Tile high{tile_of(centre.x() + reach), tile_of(centre.y() + reach)};
  std::erase_if(tiles_, [&](const auto& entry) {
    const auto [column, row] = entry.first;
    return column < low.first - 1 || column > high.first + 1 || row < low.second - 1 || row > high.second + 1;
  });
  std::vector<Plant> plants;
  for (int column = low.first; column <= high.first; ++column) {
    for (int row = low.second; row <= high.second; ++row) {
      const auto [entry, fresh] = tiles_.try_emplace({column, row});
      if (fresh) entry->second = grow(entry->first);
      for (const Plant& plant : entry->second) {
        if ((plant.foot.head<2>() - centre).squaredNorm() < square(radius)) plants.push_back(plant);
      }
    }
  }
  return plants;
}

}  // namespace stemslam
