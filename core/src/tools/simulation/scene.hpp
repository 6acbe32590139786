// What a simulated lidar looks at: the terrain, trees and bushes around one place.
#pragma once

#include <map>
#include <vector>

#include "simulation/stem_shape.hpp"

namespace stemslam {

class Scene {
 public:
  explicit Scene(const ScanSettings& settings);

  [[nodiscard]] const TrueTerrain& terrain() const { return terrain_; }
  std::vector<StemShape> stems_near(const Eigen::Vector2d& centre, double radius);

  /// Prepares for rays that start within `wander` metres of `origin` and rise by at most `climb` a metre of range.
  void look_from(const Eigen::Vector3d& origin, double wander, double climb);
  /// The range of the first echo, or `Ray::miss`.
  double cast(const Ray& ray, double divergence, Random& random);

  struct SeenStem {
    const StemShape* shape;
    int returns = 0;  ///< from its lowest 3 m, since `look_from`
  };
  [[nodiscard]] const std::vector<SeenStem>& seen() const { return stems_; }

 private:
  /// A tree or a bush that rays in some direction may meet.
  struct Obstacle {
    double nearest;  ///< m, no echo from it has a shorter range
    int index;       ///< in `stems_`, or in `bushes_`
    bool bush;
  };

  std::vector<Plant> plants_near(const Eigen::Vector2d& centre, double radius);
  const StemShape& shape_of(Plant plant);

  ScanSettings settings_;
  Forest forest_;
  TrueTerrain terrain_;
  std::map<std::int64_t, StemShape> shapes_;
  std::vector<SeenStem> stems_;
  std::vector<Plant> bushes_;
  std::vector<std::vector<Obstacle>> sectors_;  ///< by bearing, the nearest first
};

}  // namespace stemslam
