#pragma once

#include "registration/robust_scale.hpp"

namespace stemslam::icp {

/// H = sum J^T W J and b = sum J^T W r, for a shift and then a rotation in the level frame.
struct NormalEquations {
  Matrix6 hessian;
  Vector6 gradient;
};

/// Iteratively reweighted least squares with the Cauchy loss: a residual r weighs 1 / (sigma^2 + (r / 2.5)^2).
NormalEquations normal_equations(const Correspondences& pairs, const RobustScale& scale);

}  // namespace stemslam::icp
