#include "simulation/scan_motion.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "simulation/streams.hpp"

namespace stemslam {
namespace {

struct GaitModel {
  double height;   // m, of the sensor
  double rocking;  // rad, in pitch and roll
  double turning;  // rad, from the route's heading
  double pace;     // rad/s, of the rocking
  double bounce;   // m, with each step
};

constexpr GaitModel vehicle_gait{2.2, 1.5 * one_degree, 2 * one_degree, 2, 0};
constexpr GaitModel walker_gait{1.6, 7 * one_degree, 25 * one_degree, 2.5, 0.025};
constexpr double step_rate = 1.8;      // a second
constexpr double work_cycle_time = 8;  // s
constexpr double moving_share = 0.6;   // of a work cycle
constexpr double working_slew = 35 * one_degree;

struct CarrierPart {
  std::array<double, 3> low;  // m
  std::array<double, 3> high;
};

constexpr std::array<CarrierPart, 2> head_and_body{
    {{{-0.65, -0.1, 0}, {-0.45, 0.1, 0.25}}, {{-0.7, -0.25, -1.5}, {-0.4, 0.25, 0}}}};
constexpr std::array<CarrierPart, 2> cabin_and_boom{
    {{{-3.5, -1.1, -1.8}, {-0.9, 1.1, 0.7}}, {{0.5, -1, -0.3}, {4, -0.7, 0.1}}}};

}  // namespace

ScanMotion::ScanMotion(const ScanSettings& settings)
    : settings_(settings), phase_(stream(settings.seed, Draws::motion).uniform(0, 100)) {}

Pose ScanMotion::world_from_carrier(const Forest& forest, double time) const {
  const bool walking = settings_.gait == Gait::walker;
  const GaitModel& gait = walking ? walker_gait : vehicle_gait;
  const auto swing = [&](double widest, double pace, int wave) {
    return settings_.sway * widest * wobble(pace * time + wave * phase_);
  };
  double distance = settings_.speed * time;
  double turn = swing(gait.turning, gait.pace / 3, 1);
  if (settings_.gait == Gait::harvester) {
    const double duration = ScanSettings::period * static_cast<double>(settings_.sweeps);
    const double cycle_time = duration / std::max(1.0, std::round(duration / work_cycle_time));
    const double cycle = std::floor(time / cycle_time);
    const double share = time / cycle_time - cycle;
    distance = settings_.speed * cycle_time * (cycle + ease(std::min(1.0, share / moving_share)));
    const double work = std::max(0.0, share - moving_share) / (1 - moving_share);
    turn += settings_.sway * working_slew * wobble(2 * cycle + phase_) * (1 - std::cos(whole_turn * work)) / 2;
  }

  const Eigen::Vector2d place = forest.road().at(distance);
  const auto jolt = [&](int wave) {
    constexpr double pace = 13;  // rad/s
    return settings_.shake * one_degree * wobble(pace * time + wave * phase_);
  };
  constexpr double jolt_lever = 0.3;  // m
  const double bounce = jolt_lever * jolt(4) + settings_.sway * gait.bounce * std::sin(whole_turn * step_rate * time);
  Pose pose(Eigen::Translation3d(place.x(), place.y(), forest.ground(place) + gait.height + bounce));
  if (!walking) pose.rotate(forest.ground_tilt(place));
  return pose.rotate(Eigen::AngleAxisd(forest.road().heading(distance) + turn + jolt(5), Eigen::Vector3d::UnitZ()) *
                     Eigen::AngleAxisd(swing(gait.rocking, gait.pace, 2) + jolt(6), Eigen::Vector3d::UnitY()) *
                     Eigen::AngleAxisd(swing(gait.rocking, 0.8 * gait.pace, 3) + jolt(7), Eigen::Vector3d::UnitX()));
}

double ScanMotion::hit_carrier(const Eigen::Vector3d& direction) const {
  double nearest = Ray::miss;
  if (!settings_.carrier) return nearest;
  const Eigen::Vector3d inverse = (direction.array() + 1e-300).inverse();
  for (const CarrierPart& part : settings_.gait == Gait::walker ? head_and_body : cabin_and_boom) {
    double entry = 0;
    double exit = Ray::miss;
    for (int axis = 0; axis < 3; ++axis) {
      const double low = part.low[axis] * inverse[axis];
      const double high = part.high[axis] * inverse[axis];
      entry = std::max(entry, std::min(low, high));
      exit = std::min(exit, std::max(low, high));
    }
    if (entry < exit) nearest = std::min(nearest, entry);
  }
  return nearest;
}

}  // namespace stemslam
