// The ground of a raw recording: the forest's hills with hummocks, bilinear between nodes a metre apart.
#pragma once

#include <limits>
#include <vector>

#include "simulation/forest.hpp"

namespace stemslam {

struct Ray {
  static constexpr double miss = std::numeric_limits<double>::infinity();

  Eigen::Vector3d origin;
  Eigen::Vector3d direction;  ///< of length 1
};

class TrueTerrain {
 public:
  TrueTerrain(const SimulationSettings& stand, double hummocks);

  [[nodiscard]] double height(const Eigen::Vector2d& place) const;
  /// Without the hummocks, as a vehicle's wheels feel it.
  [[nodiscard]] const Forest& hills() const { return hills_; }

  /// Tabulates the nodes for rays that stay within `radius` of `centre`.
  void prepare(const Eigen::Vector2d& centre, double radius);
  /// The range at which the ray meets the ground, if that is within `farthest`.
  [[nodiscard]] double hit(const Ray& ray, double farthest) const;

 private:
  [[nodiscard]] double node(int column, int row) const;

  Forest hills_;
  std::uint64_t seed_;
  double hummocks_;
  Eigen::Vector2d gradient_;  // of the site's plane
  double steepest_;           // the most by which the ground's gradient differs from that
  Eigen::Vector2d corner_ = Eigen::Vector2d::Zero();
  int side_ = 0;
  std::vector<double> nodes_;
};

}  // namespace stemslam
