// Simulated raw recordings with their truth. The same settings give the same sweeps, in whatever order they are asked
// for.
#pragma once

#include <map>

#include "simulation/scan_motion.hpp"
#include "simulation/scene.hpp"
#include "simulation/simulate.hpp"
#include "stemslam/sweep.hpp"

namespace stemslam {

class ScanSimulator {
 public:
  /// Throws InputError for settings out of range.
  explicit ScanSimulator(const ScanSettings& settings);

  [[nodiscard]] const ScanSettings& settings() const { return settings_; }
  /// It starts at its `time`, which is `number` periods, and its point times are seconds from then.
  Sweep sweep(std::int64_t number);

  /// Those of a cheap IMU at 200 Hz during that sweep, along the lidar's axes and 5 cm from it, with noise and biases.
  [[nodiscard]] std::vector<ImuSample> imu_samples(std::int64_t number) const;

  /// A registered cloud in the world, as from a tripod: a square of `side` metres, scanned from a station in each
  /// 8 m with `rays` each. About two thirds of them give a point.
  std::vector<Eigen::Vector3d> plot_cloud(const Eigen::Vector2d& centre, double side, int rays = 100'000);

  /// The world's z is up.
  [[nodiscard]] Pose world_from_sensor(double time) const;
  [[nodiscard]] double ground(const Eigen::Vector2d& place) const { return scene_.terrain().height(place); }
  /// The stems that were hit so far. `observations` counts the returns from the lowest 3 m.
  [[nodiscard]] std::vector<TrueStem> stems() const;
  /// All stems there, seen or not, with their whole shape.
  std::vector<StemShape> stems_near(const Eigen::Vector2d& centre, double radius) {
    return scene_.stems_near(centre, radius);
  }

 private:
  void count_returns();

  ScanSettings settings_;
  Scene scene_;
  ScanMotion motion_;
  Pose carrier_from_sensor_;
  std::map<std::int64_t, TrueStem> stem_of_key_;
};

}  // namespace stemslam
