#include "simulation/drive.hpp"

#include <algorithm>

#include "simulation/streams.hpp"

namespace stemslam {
namespace {

constexpr double cycle_length = 9;               // m between two working places
constexpr double driving_share = 0.5;            // of a work cycle's time
constexpr double shuffle_length = 0.8;           // m that the machine backs up while it works
constexpr double widest_slew = 35 * one_degree;  // of the cabin
constexpr double machine_sway = 1.2 * one_degree;
constexpr double walker_sway = 22 * one_degree;
constexpr double sharp_turn_chance = 0.03;  // a frame
constexpr double machine_height = 2.4;      // m
constexpr double walker_height = 1.6;       // m

}  // namespace

std::vector<std::int64_t> spread_over(std::int64_t frames, int count, Random random) {
  std::vector<std::int64_t> starts;
  for (int event = 0; event < count; ++event) {
    const double share = (event + random.uniform(0.25, 0.75)) / count;
    starts.push_back(std::max<std::int64_t>(1, static_cast<std::int64_t>(share * static_cast<double>(frames))));
  }
  return starts;
}

Drive::Drive(const SimulationSettings& settings)
    : settings_(settings),
      random_(stream(settings.seed, Draws::drive)),
      jump_frames_(spread_over(settings.frames, settings.jumps, stream(settings.seed, Draws::jumps))),
      phase_(random_.uniform(0, 100)) {}

Drive::Stance Drive::work_cycle(double distance) {
  const double driven = settings_.length - settings_.jumps * settings_.jump_length;
  if (driven <= 0) return {};
  const double spacing = driven / std::max(1.0, std::round(driven / cycle_length));
  const double cycle = std::floor(distance / spacing);
  if (cycle != cycle_) swing_ = random_.uniform(-widest_slew, widest_slew);
  cycle_ = cycle;
  const double time = distance / spacing - cycle;
  if (time < driving_share) return {.distance = spacing * (cycle + ease(time / driving_share))};
  const double effort = 0.5 - 0.5 * std::cos(whole_turn * (time - driving_share) / (1 - driving_share));
  return {.distance = spacing * (cycle + 1) - shuffle_length * effort, .slew = swing_ * effort};
}

Drive::Stance Drive::stride(double distance) {
  swing_ *= 0.9;
  if (random_.chance(sharp_turn_chance))
    swing_ = std::remainder(swing_ + random_.uniform(-175, 175) * one_degree, whole_turn);
  return {distance, swing_ + random_.normal(3 * one_degree), walker_sway * wobble(distance / 3 + phase_),
          walker_sway * wobble(distance / 4 + 2 * phase_)};
}

Pose Drive::next(const Forest& forest) {
  const auto jumped =
      static_cast<double>(std::upper_bound(jump_frames_.begin(), jump_frames_.end(), frame_) - jump_frames_.begin());
  const double share =
      static_cast<double>(frame_++) / static_cast<double>(std::max<std::int64_t>(1, settings_.frames - 1));
  const double even = share * (settings_.length - settings_.jumps * settings_.jump_length);
  const bool walking = settings_.gait == Gait::walker;
  Stance stance = walking ? stride(even) : settings_.gait == Gait::harvester ? work_cycle(even) : Stance{even};
  stance.distance += jumped * settings_.jump_length;
  if (!walking) {
    stance.pitch = machine_sway * wobble(stance.distance + phase_);
    stance.roll = machine_sway * wobble(1.3 * stance.distance + 2 * phase_);
  }

  const Eigen::Vector2d place = forest.road().at(stance.distance);
  Pose pose = Pose::Identity();
  pose.translation().head<2>() = place;
  const Eigen::AngleAxisd yaw(forest.road().heading(stance.distance) + stance.slew, Eigen::Vector3d::UnitZ());
  if (settings_.planar) return pose.rotate(yaw);

  pose.translation().z() = forest.ground(place) + (walking ? walker_height : machine_height);
  if (!walking) pose.rotate(forest.ground_tilt(place));
  return pose.rotate(yaw * Eigen::AngleAxisd(stance.pitch, Eigen::Vector3d::UnitY()) *
                     Eigen::AngleAxisd(stance.roll, Eigen::Vector3d::UnitX()));
}

}  // namespace stemslam
