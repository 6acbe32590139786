// An endless forest. Each tile follows from the seed alone, so a drive of any length needs bounded memory.
#pragma once

#include <Eigen/Geometry>
#include <map>
#include <utility>
#include <vector>

#include "simulation/road.hpp"
#include "stemslam/settings.hpp"

namespace stemslam {

struct Plant {
  std::int64_t key = 0;  ///< unique in its forest, and never negative
  Eigen::Vector3d foot;  ///< m, where it meets the ground
  double diameter = 0;   ///< m, of a stem at breast height, or of a whole bush
  double lot = 0;        ///< uniform in [0, 1): draws that must come out the same each time the plant is seen
  bool bush = false;
};

class Forest {
 public:
  static constexpr double breast_height = standard_breast_height;  ///< m

  explicit Forest(const SimulationSettings& settings);

  [[nodiscard]] const Road& road() const { return road_; }
  [[nodiscard]] double ground(const Eigen::Vector2d& place) const;
  /// Of the tilted plane on which the hills stand.
  [[nodiscard]] Eigen::Vector2d gradient() const;
  /// Turns the vertical into the ground's normal.
  [[nodiscard]] Eigen::Quaterniond ground_tilt(const Eigen::Vector2d& place) const;
  std::vector<Plant> plants_near(const Eigen::Vector2d& centre, double radius);

 private:
  using Tile = std::pair<int, int>;
  [[nodiscard]] std::vector<Plant> seedlings(Tile tile) const;
  [[nodiscard]] std::vector<Plant> grow(Tile tile) const;

  SimulationSettings settings_;
  Road road_;
  double phase_;
  std::map<Tile, std::vector<Plant>> tiles_;
};

}  // namespace stemslam
