// Costs on poses alone, linearised.
#pragma once

#include "map/upright.hpp"
#include "refinement/block_system.hpp"

namespace stemslam {

/// A measured pose of `b` in the frame of `a`.
struct Link {
  std::size_t a = 0;
  std::size_t b = 0;
  Pose a_from_b = Pose::Identity();
  Matrix6 information = Matrix6::Zero();  ///< along the axes of `b`

  /// The squared Mahalanobis distance of the poses from it.
  [[nodiscard]] double chi_square(const Pose& map_from_a, const Pose& map_from_b) const;
};

/// The Cauchy weight of a link with this chi-square.
inline double link_weight(double chi_square) { return 1 / (1 + chi_square / 25); }

struct PoseTerms {
  explicit PoseTerms(std::size_t poses) : normal(poses), gradient(Steps::Zero(static_cast<Eigen::Index>(6 * poses))) {}

  void add_link(const Link& link, const Pose& map_from_a, const Pose& map_from_b, double weight);
  /// Draws the pose's "up" to the map's z axis.
  void add_upright(std::size_t pose, const Pose& map_from_pose, const Upright& upright);

  /// Holds the pose's position and heading. Each piece needs one: left free, it would take large turns as a whole,
  /// and a linear step along a large turn stretches the map.
  void add_anchor(std::size_t pose);

  BlockMatrix normal;
  Steps gradient;
};

}  // namespace stemslam
