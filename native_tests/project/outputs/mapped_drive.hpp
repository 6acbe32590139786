// A flawless map of a simulated drive, so that the survey is tested apart from the mapping.
#pragma once

#include <numbers>

#include "simulation/simulate.hpp"
#include "stemslam/survey.hpp"

namespace stemslam {

struct MappedDrive {
  Run run;
  MapResult map;
  Pose real_from_map =
      Eigen::Translation3d(650000.123, 7020000.456, 140) * Eigen::AngleAxisd(2.4, Eigen::Vector3d::UnitZ());

  explicit MappedDrive(const SimulationSettings& settings = {.frames = 120, .length = 60, .range = 25}) {
    constexpr int fewest_observations = 5;
    const Simulation simulation = simulate(settings);
    run = simulation.run;
    for (const Pose& pose : simulation.world_from_sensor) map.frames.push_back({pose, FrameStatus::tracked});
    std::vector<int> tree_of_stem;
    for (const TrueStem& stem : simulation.stems) {
      tree_of_stem.push_back(stem.observations >= fewest_observations ? static_cast<int>(map.trees.size()) : -1);
      if (tree_of_stem.back() >= 0)
        map.trees.push_back({tree_of_stem.back(), stem.position, stem.observations, 0.1, stem.dbh});
    }
    for (const int stem : simulation.stem_of_detection)
      map.tree_of_detection.push_back(stem < 0 ? -1 : tree_of_stem[stem]);
    map.stand.range = settings.range;
    map.stand.view_angle = settings.view * std::numbers::pi / 180;
    map.pieces = 1;
    map.verdict = Verdict::tracked;
  }

  [[nodiscard]] ReferencePoint surveyed(const Eigen::Vector3d& on_map, Random& random, double noise) const {
    const Eigen::Vector3d real = real_from_map * on_map;
    ReferencePoint point;
    point.position = real.head<2>() + Eigen::Vector2d{random.normal(noise), random.normal(noise)};
    point.height = real.z();
    return point;
  }

  [[nodiscard]] Reference control_points(const std::vector<int>& trees, double noise = 0) const {
    Random random(1);
    Reference reference{ReferenceKind::control_points, {}};
    for (const int tree : trees)
      reference.points.emplace_back(surveyed(map.trees.at(tree).position, random, noise)).tree = tree;
    return reference;
  }

  /// m, the most that a tree is misplaced.
  [[nodiscard]] double worst_miss(const Placement& placement) const {
    double worst = 0;
    for (const Tree& tree : map.trees)
      worst = std::max(worst, (placement.world_from_map * tree.position - real_from_map * tree.position).norm());
    return worst;
  }
};

}  // namespace stemslam
