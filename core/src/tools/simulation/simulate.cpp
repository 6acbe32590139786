#include "simulation/simulate.hpp"

#include <algorithm>
#include <sstream>

#include "simulation/sensor.hpp"
#include "simulation/streams.hpp"

namespace stemslam {
namespace {

constexpr double crane_reach = 9;  // m

const SimulationSettings& checked(const SimulationSettings& settings) {
  const auto frames = static_cast<double>(settings.frames);
  require_range("frames", frames, 1, 1e7);
  require_range("density", settings.density, 1, 2e4);
  require_range("undergrowth", settings.undergrowth, 0, 2e4);
  require_range("relief", settings.relief, 0, 10);
  require_range("slope", settings.slope, -40, 40);
  require_range("felled", settings.felled, 0, 1);
  require_range("length", settings.length, settings.route == Route::loop ? 20 : 0, 1e7);
  require_range("jumps", settings.jumps, 0, frames - 1);
  require_range("jump length", settings.jump_length, 0, settings.jumps > 0 ? settings.length / settings.jumps : 1e7);
  require_range("view", settings.view, 1, 360);
  require_range("range", settings.range, 2, 200);
  require_range("detection", settings.detection, 0, 1);
  require_range("noise", settings.noise, 0, 10);
  require_range("height noise", settings.height_noise, 0, 10);
  require_range("clutter", settings.clutter, 0, 10);
  require_range("sparse frames", settings.sparse_frames, 0, 1);
  require_range("blockages", settings.blockages, 0, frames);
  require_range("blockage frames", settings.blockage_frames, 1, 1e7);
  require_range("wheel noise", settings.wheel_noise, 0, 1);
  return settings;
}

}  // namespace

void require_range(const char* name, double value, double low, double high) {
  if (value >= low && value <= high) return;
  std::ostringstream message;
  message.precision(10);
  message << "simulation: " << name << " is " << value << ", and must be from " << low << " to " << high;
  throw InputError(message.str());
}

Simulator::Simulator(const SimulationSettings& settings)
    : settings_(checked(settings)),
      forest_(settings),
      drive_(settings),
      sensor_random_(stream(settings.seed, Draws::sensor)),
      wheel_random_(stream(settings.seed, Draws::wheels)),
      blockage_starts_(spread_over(settings.frames, settings.blockages, stream(settings.seed, Draws::blockages))) {}

void Simulator::fell_around(const Eigen::Vector2d& place) {
  std::erase_if(plants_, [&](const Plant& plant) {
    if (plant.bush || plant.lot >= settings_.felled) return false;
    if ((plant.foot.head<2>() - place).norm() < crane_reach) felled_.insert(plant.key);
    return felled_.contains(plant.key);
  });
}

bool Simulator::blocked() const {
  const auto later = std::upper_bound(blockage_starts_.begin(), blockage_starts_.end(), frame_);
  return later != blockage_starts_.begin() && frame_ < *(later - 1) + settings_.blockage_frames;
}

// Wheels err by a random walk over distance, and by a bias in scale and in heading.
Prior Simulator::roll_wheels(const Pose& world_from_sensor) {
  if (frame_ == 0) {
    odometry_from_sensor_.linear() = world_from_sensor.linear();
  } else {
    Pose step = previous_.inverse() * world_from_sensor;
    const double distance = step.translation().norm();
    const double sigma = settings_.wheel_noise * std::sqrt(distance);
    step.translation() *= 1 + settings_.wheel_noise / 3;
    step.translation() += Eigen::Vector3d{wheel_random_.normal(sigma), wheel_random_.normal(sigma), 0};
    const double turn = wheel_random_.normal(sigma / 3) + settings_.wheel_noise / 30 * distance;
    const Eigen::Vector3d up = world_from_sensor.linear().row(2);
    odometry_from_sensor_ = odometry_from_sensor_ * step * Eigen::AngleAxisd(turn, up);
  }
  previous_ = world_from_sensor;
  return {odometry_from_sensor_};
}

SimulatedFrame Simulator::next() {
  SimulatedFrame made{.frame = {}, .world_from_sensor = drive_.next(forest_), .sources = {}};
  const Eigen::Vector2d place = made.world_from_sensor.translation().head<2>();
  plants_ = forest_.plants_near(place, settings_.range);
  fell_around(place);
  for (const Observation& detection : observe(plants_, made.world_from_sensor, blocked(), settings_, sensor_random_)) {
    made.frame.stems.push_back(detection.position);
    if (settings_.diameters) made.frame.dbh.push_back(detection.diameter);
    made.sources.push_back(detection.plant != nullptr ? std::optional(*detection.plant) : std::nullopt);
  }
  if (settings_.wheel_odometry) made.frame.prior = roll_wheels(made.world_from_sensor);
  made.frame.number = frame_++;
  return made;
}

int StemLedger::record(const std::optional<Plant>& source) {
  if (!source) return Simulation::clutter;
  if (source->bush) return Simulation::undergrowth;
  const auto [entry, fresh] = stem_of_key_.try_emplace(source->key, static_cast<int>(stems_.size()));
  if (fresh) stems_.push_back({source->foot + height_ * Eigen::Vector3d::UnitZ(), source->diameter});
  ++stems_[entry->second].observations;
  return entry->second;
}

Simulation simulate(const SimulationSettings& settings) {
  Simulation simulation;
  StemLedger ledger(settings);
  for (Simulator simulator(settings); !simulator.done();) {
    SimulatedFrame made = simulator.next();
    for (const auto& source : made.sources) simulation.stem_of_detection.push_back(ledger.record(source));
    simulation.run.frames.push_back(std::move(made.frame));
    simulation.world_from_sensor.push_back(made.world_from_sensor);
  }
  simulation.stems = ledger.stems();
  return simulation;
}

}  // namespace stemslam
