// Small clouds with known stems, and simulated recordings under known poses.
#pragma once

#include <numbers>

#include "cloud/measured_cloud.hpp"
#include "measurement/measure.hpp"
#include "simulation/scan_simulator.hpp"
#include "support/random.hpp"

namespace stemslam::testing {

/// Sloping ground, with stems and bushes added one by one, about a `corner` that may be far from the origin.
struct Plot {
  Vector3d corner;
  std::vector<Vector3d> points;
  Random random{1};

  explicit Plot(const Vector3d& at = Vector3d::Zero(), double side = 10) : corner(at) {
    for (int left = static_cast<int>(100 * side * side); left > 0; --left) {
      points.push_back(ground({random.uniform(0, side), random.uniform(0, side)}) + noise());
    }
  }

  [[nodiscard]] Vector3d ground(const Vector2d& place) const {
    return corner + Vector3d(place.x(), place.y(), 0.2 * place.x());
  }
  Vector3d noise() { return {random.normal(0.004), random.normal(0.004), random.normal(0.004)}; }

  /// It loses 4 % of its DBH a metre, leans along y, and is seen over `arc` radians.
  void add_stem(const Vector2d& foot, double dbh, double lean = 0, double arc = 2 * std::numbers::pi) {
    const Vector3d axis = Vector3d(0, lean, 1);
    const Vector3d across = axis.normalized().cross(Vector3d::UnitX());
    for (int left = static_cast<int>(1500 + 3000 * dbh); left > 0; --left) {
      const double height = random.uniform(0, 6.4);
      const double bearing = random.uniform(0, arc);
      const Vector3d outward = std::cos(bearing) * Vector3d::UnitX() + std::sin(bearing) * across;
      const Vector3d point = ground(foot) + height * axis + dbh / 2 * (1 - 0.04 * (height - 1.3)) * outward + noise();
      if (point.z() > ground((point - corner).head<2>()).z()) points.push_back(point);
    }
  }

  void add_bush(const Vector2d& foot) {
    for (int left = 3000; left > 0; --left) {
      points.push_back(ground(foot) + Vector3d(random.normal(0.25), random.normal(0.25), random.uniform(0, 3)));
    }
  }

  /// As `read_run` gives it.
  [[nodiscard]] Run run() const {
    const auto store = std::make_shared<PlotCloud>();
    store->add_registered(points);
    Run run;
    run.frames = {stems_of_registered(*store)};
    run.points = store;
    run.registered = true;
    return run;
  }
};

inline const Tree& nearest_tree(const MapResult& map, const Vector3d& place) {
  const auto distance = [&](const Tree& tree) { return (tree.position - place).head<2>().norm(); };
  return *std::min_element(map.trees.begin(), map.trees.end(),
                           [&](const Tree& a, const Tree& b) { return distance(a) < distance(b); });
}

/// Deskewed sweeps, and a map that has their true poses with a drift of 1.5 cm and the stems roughly.
struct Recording {
  ScanSimulator simulator;
  std::vector<Sweep> sweeps;
  std::vector<TrueStem> stems;

  explicit Recording(const ScanSettings& settings) : simulator(settings) {
    for (std::int64_t number = 0; number < settings.sweeps; ++number) sweeps.push_back(simulator.sweep(number));
    stems = simulator.stems();
  }

  [[nodiscard]] MapResult measure(double share_of_points = 1, int threads = 1) const {
    Random random(2);
    const auto store = std::make_shared<PointStore>();
    MapResult map;
    for (const Sweep& sweep : sweeps) {
      std::vector<Eigen::Vector3f> points;
      for (const Vector3d& point : sweep.points) {
        if (random.chance(share_of_points)) points.emplace_back(point.cast<float>());
      }
      const Vector3d drift = 0.015 * Vector3d(std::sin(*sweep.time), std::cos(0.7 * *sweep.time), 0);
      const Pose pose = shift_pose(drift) * simulator.world_from_sensor(*sweep.time);
      store->add_sweep(map.frames.size(), pose, points);
      map.frames.push_back({pose, FrameStatus::tracked});
    }
    store->finish();
    for (const TrueStem& stem : stems) {
      if (stem.observations < 100) continue;
      Tree& tree = map.trees.emplace_back();
      tree.position = stem.position + Vector3d(random.normal(0.03), random.normal(0.03), 0);
      tree.dbh = 0.8 * stem.dbh;
    }
    Run run;
    run.points = store;
    Workers workers(threads);
    measure_forest(run, map, workers);
    return map;
  }
};

}  // namespace stemslam::testing
