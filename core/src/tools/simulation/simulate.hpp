// Simulated drives with ground truth. The same settings give the same run.
#pragma once

#include <unordered_map>
#include <unordered_set>

#include "simulation/drive.hpp"

namespace stemslam {

struct TrueStem {
  Eigen::Vector3d position;  ///< m, in the world, at breast height; z = 0 in a planar run
  double dbh = 0;            ///< m
  int observations = 0;
};

struct Simulation {
  static constexpr int clutter = -1;
  static constexpr int undergrowth = -2;

  Run run;
  std::vector<Pose> world_from_sensor;  ///< one for every frame; the world's z is up
  std::vector<TrueStem> stems;          ///< every stem that was detected at least once
  std::vector<int> stem_of_detection;   ///< in input order: an index in `stems`, `clutter` or `undergrowth`
};

struct SimulatedFrame {
  Frame frame;
  Pose world_from_sensor;
  std::vector<std::optional<Plant>> sources;  ///< one for every detection; empty for clutter
};

/// Makes a run frame by frame. Its memory does not grow with the run, but for a key for each felled stem.
class Simulator {
 public:
  /// Throws InputError for settings out of range.
  explicit Simulator(const SimulationSettings& settings);

  [[nodiscard]] bool done() const { return frame_ >= settings_.frames; }
  SimulatedFrame next();

  /// What stands within the sensor's range at the latest frame.
  [[nodiscard]] const std::vector<Plant>& plants() const { return plants_; }
  [[nodiscard]] const Forest& forest() const { return forest_; }
  [[nodiscard]] const SimulationSettings& settings() const { return settings_; }

 private:
  void fell_around(const Eigen::Vector2d& place);
  [[nodiscard]] bool blocked() const;
  Prior roll_wheels(const Pose& world_from_sensor);

  SimulationSettings settings_;
  Forest forest_;
  Drive drive_;
  Random sensor_random_;
  Random wheel_random_;
  std::vector<std::int64_t> blockage_starts_;
  std::vector<Plant> plants_;
  std::unordered_set<std::int64_t> felled_;
  std::int64_t frame_ = 0;
  Pose previous_ = Pose::Identity();
  Pose odometry_from_sensor_ = Pose::Identity();
};

/// Numbers the stems in the order in which they are first detected, and counts their detections.
class StemLedger {
 public:
  explicit StemLedger(const SimulationSettings& settings) : height_(settings.planar ? 0 : Forest::breast_height) {}

  /// Returns the detection's entry for `Simulation::stem_of_detection`.
  int record(const std::optional<Plant>& source);
  [[nodiscard]] const std::vector<TrueStem>& stems() const { return stems_; }

 private:
  double height_;
  std::vector<TrueStem> stems_;
  std::unordered_map<std::int64_t, int> stem_of_key_;
};

Simulation simulate(const SimulationSettings& settings = {});

}  // namespace stemslam
