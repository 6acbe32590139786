#pragma once

#include "scan_matching/sweep_motion.hpp"

namespace stemslam {

/// The normal equations of a rigid step, from points that were measured at about the same time.
struct RigidEquations {
  /// `lever` is the point less the sensor's position.
  void add(const Vector3f& lever, const Vector3f& normal, float residual, float weight) {
    const Vector3f moment = lever.cross(normal);
    const std::array<float, 8> row{normal.x(), normal.y(), normal.z(), moment.x(), moment.y(), moment.z(), residual, 0};
    for (std::size_t i = 0; i < 6; ++i) {
      for (std::size_t j = 0; j < row.size(); ++j) sums[i][j] += weight * row[i] * row[j];
    }
  }
  [[nodiscard]] Matrix6 hessian() const {
    return Matrix6::NullaryExpr([&](Eigen::Index i, Eigen::Index j) { return double{sums[i][j]}; });
  }
  [[nodiscard]] Vector6 gradient() const {
    return Vector6::NullaryExpr([&](Eigen::Index i) { return double{sums[i][6]}; });
  }

  std::array<std::array<float, 8>, 6> sums{};  ///< [H b]
};

}  // namespace stemslam
