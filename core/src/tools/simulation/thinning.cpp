#include "simulation/thinning.hpp"

#include <algorithm>
#include <cmath>

#include "simulation/sensor.hpp"
#include "simulation/streams.hpp"
#include "support/statistics.hpp"

namespace stemslam {
namespace {

constexpr double first_road_y = 300;  // m, out of sight of the road that every Forest has along x
constexpr double felling_lead = 4;    // m by which the crane works ahead of the machine
constexpr double cabin_height = 2.4;  // m

SimulationSettings stand_to_thin(const ThinningSettings& settings) {
  require_range("density", settings.density, 1, 2e4);
  require_range("roads", settings.roads, 1, 100);
  require_range("road length", settings.road_length, 10, 1000);
  require_range("road spacing", settings.road_spacing, 5, 100);
  require_range("road width", settings.road_width, 0, settings.road_spacing);
  require_range("removal", settings.removal, 0, 1);
  require_range("growth", settings.growth, 0, 1);
  require_range("step", settings.step, 0.01, 10);
  require_range("range", settings.sensor.range, 2, 200);
  return {.seed = settings.seed,
          .planting = settings.planting,
          .density = settings.density,
          .undergrowth = settings.sensor.undergrowth};
}

}  // namespace

Thinning::Thinning(const ThinningSettings& settings) : settings_(settings), forest_(stand_to_thin(settings)) {
  constexpr double middle_dbh = 0.22;  // m
  const double reach = settings.road_spacing / 2;
  const Eigen::Vector2d half_block(settings.road_length / 2, reach * (settings.roads - 1));
  const double sight = std::max(reach, settings.sensor.range + 1);
  std::vector<Plant> bushes;
  for (Plant plant :
       forest_.plants_near(half_block + Eigen::Vector2d(0, first_road_y), half_block.norm() + reach + sight)) {
    const double along = nearest_on_route(plant.foot.head<2>());
    const double aside = (route_at(along) - plant.foot.head<2>()).norm();
    const bool on_road = aside < (settings.road_width + plant.diameter) / 2;
    if (aside > sight || (plant.bush && on_road)) continue;
    if (plant.bush) {
      bushes.push_back(plant);
      continue;
    }
    ThinnedStem stem{plant.foot + Forest::breast_height * Eigen::Vector3d::UnitZ(), plant.diameter, aside};
    // Thinning from below. Half the stems are thinner than the middle, so the mean chance is the removal.
    const double bias = std::min(settings.removal, 1 - settings.removal) / 2;
    const double chance = settings.removal + (plant.diameter < middle_dbh ? bias : -bias);
    if (on_road || (aside <= reach && plant.lot < chance)) {
      stem.felled_frame =
          static_cast<std::int64_t>(std::max(0.0, along - (on_road ? felling_lead : 0)) / settings.step);
    }
    plant.key = std::ssize(stems_);
    stems_.push_back(stem);
    plants_.push_back(plant);
  }
  plants_.insert(plants_.end(), bushes.begin(), bushes.end());
}

double Thinning::route_length() const {
  return settings_.roads * settings_.road_length + (settings_.roads - 1) * whole_turn * settings_.road_spacing / 4;
}

Eigen::Vector2d Thinning::route_at(double distance) const {
  const double radius = settings_.road_spacing / 2;
  const double leg = settings_.road_length + whole_turn * radius / 2;
  const int road = std::clamp(static_cast<int>(distance / leg), 0, settings_.roads - 1);
  const double along = distance - road * leg;
  const double angle = std::max(0.0, along - settings_.road_length) / radius;
  const double x = std::min(along, settings_.road_length) + radius * std::sin(angle);
  return {road % 2 == 0 ? x : settings_.road_length - x, first_road_y + radius * (2 * road + 1 - std::cos(angle))};
}

double Thinning::nearest_on_route(const Eigen::Vector2d& place) const {
  double best = 0;
  const auto search = [&](double from, double to, double step) {
    for (int index = 0; from + index * step < to + step; ++index) {
      const double distance = std::clamp(from + index * step, 0.0, route_length());
      if ((route_at(distance) - place).squaredNorm() < (route_at(best) - place).squaredNorm()) best = distance;
    }
  };
  search(0, route_length(), 2);
  search(best - 2, best + 2, 0.1);
  return best;
}

double Thinning::edge_tree_width() const {
  constexpr double stretch = 10;  // m
  const int stretches = static_cast<int>(settings_.road_length / stretch);
  double sum = 0;
  for (int plot = 0; plot < settings_.roads * stretches; ++plot) {
    const int road = plot / stretches;
    double left = settings_.road_spacing / 2;
    double right = left;
    for (const ThinnedStem& stem : stems_) {
      if (stem.felled_frame || std::floor(stem.position.x() / stretch) != plot % stretches) continue;
      const double aside = stem.position.y() - first_road_y - road * settings_.road_spacing;
      double& side = aside > 0 ? left : right;
      side = std::min(side, std::abs(aside));
    }
    sum += left + right;
  }
  return sum / (settings_.roads * stretches);
}

ThinningTruth Thinning::truth() const {
  const double reach = settings_.road_spacing / 2;
  ThinningTruth truth;
  truth.road_length = route_length();
  truth.edge_tree_width = edge_tree_width();
  // The area is counted in cells, since the turns and the ends overlap.
  constexpr double cell = 0.5;  // m
  const int columns = static_cast<int>((settings_.road_length + 4 * reach) / cell);
  const int rows = static_cast<int>(2 * reach * settings_.roads / cell);
  for (int at = 0; at < columns * rows; ++at) {
    const Eigen::Array2d middle = Eigen::Array2i(at % columns, at / columns).cast<double>() + 0.5;
    const Eigen::Vector2d place = cell * middle + Eigen::Array2d(-2 * reach, first_road_y - reach);
    const bool between_ends = place.x() > 0 && place.x() < settings_.road_length;
    if (between_ends || (route_at(nearest_on_route(place)) - place).norm() <= reach) truth.area += square(cell);
  }
  for (const ThinnedStem& stem : stems_) {
    if (stem.road_distance > reach) continue;
    for (TrueStock* stock : {&truth.before, stem.felled_frame ? &truth.removed : &truth.remaining}) {
      stock->stems += 1e4 / truth.area;
      stock->basal_area += 1e4 / truth.area * std::numbers::pi * square(stem.dbh / 2);
    }
  }
  return truth;
}

Pose Thinning::pose_at(double distance, bool backwards, double phase) const {
  constexpr double weave = 0.15;  // m off the centre line
  constexpr double rocking = 1.5 * one_degree;
  const double along = backwards ? route_length() - distance : distance;
  const Eigen::Vector2d ahead = (backwards ? -1 : 1) * (route_at(along + 0.05) - route_at(along - 0.05)).normalized();
  const Eigen::Vector2d place = route_at(along) + weave * wobble(distance / 5 + phase) * ahead.unitOrthogonal();
  Pose pose(Eigen::Translation3d(place.x(), place.y(), forest_.ground(place) + cabin_height));
  return pose.rotate(forest_.ground_tilt(place) *
                     Eigen::AngleAxisd(std::atan2(ahead.y(), ahead.x()), Eigen::Vector3d::UnitZ()) *
                     Eigen::AngleAxisd(rocking * wobble(distance + 2 * phase), Eigen::Vector3d::UnitY()) *
                     Eigen::AngleAxisd(rocking * wobble(1.3 * distance + 3 * phase), Eigen::Vector3d::UnitX()));
}

std::vector<Plant> Thinning::standing_near(const Eigen::Vector2d& place, std::int64_t felled_until,
                                           double growth) const {
  std::vector<Plant> standing;
  for (const Plant& plant : plants_) {
    if ((plant.foot.head<2>() - place).squaredNorm() > square(settings_.sensor.range)) continue;
    if (!plant.bush && stems_[plant.key].felled_frame.value_or(felled_until + 1) <= felled_until) continue;
    standing.push_back(plant);
    if (!plant.bush) standing.back().diameter += growth;
  }
  return standing;
}

Simulation Thinning::drive(ThinningVisit visit, int pass) const {
  Random random = stream(settings_.seed, Draws::thinning, 3 * pass + static_cast<int>(visit));
  const double phase = random.uniform(0, 100);
  const double growth = visit == ThinningVisit::after ? settings_.growth : 0;
  Simulation made;
  for (const ThinnedStem& stem : stems_) made.stems.push_back({stem.position, stem.dbh + growth});
  const auto frames = static_cast<std::int64_t>(route_length() / settings_.step) + 1;
  for (std::int64_t number = 0; number < frames; ++number) {
    const bool backwards = pass % 2 != 0 && visit != ThinningVisit::harvest;
    const Pose pose = pose_at(settings_.step * static_cast<double>(number), backwards, phase);
    const std::int64_t felled_until = visit == ThinningVisit::before  ? -1
                                      : visit == ThinningVisit::after ? frames
                                                                      : number;
    const std::vector<Plant> standing = standing_near(pose.translation().head<2>(), felled_until, growth);
    Frame frame;
    frame.number = number;
    for (const auto& [position, diameter, plant] : observe(standing, pose, false, settings_.sensor, random)) {
      frame.stems.push_back(position);
      frame.dbh.push_back(diameter);
      const int stem = plant == nullptr ? Simulation::clutter
                       : plant->bush    ? Simulation::undergrowth
                                        : static_cast<int>(plant->key);
      made.stem_of_detection.push_back(stem);
      if (stem >= 0) ++made.stems[stem].observations;
    }
    made.run.frames.push_back(std::move(frame));
    made.world_from_sensor.push_back(pose);
  }
  return made;
}

}  // namespace stemslam
