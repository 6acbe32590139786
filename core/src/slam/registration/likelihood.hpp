// The likelihood-ratio test that tells a match from a coincidence.
#pragma once

#include "registration/icp.hpp"
#include "registration/robust_scale.hpp"

namespace stemslam::icp {

/// Fills in the inliers, the error and the evidence, which is the sum over the covered target stems of
///
///   ln(1 - p + p f(d) / rho).
///
/// Under the null hypothesis the two sets are unrelated, and the residual d of a stem has the density rho of a Poisson
/// stand. Under a match the stem is in both sets with probability p, and d then follows a bivariate Student's t with
/// four degrees of search_radius: f(d) = (1 + d^2 / (4 sigma^2))^-3 / (2 pi sigma^2).
void score_fit(Fit& fit, const Correspondences& pairs, const Target& target, const RobustScale& scale);

}  // namespace stemslam::icp
