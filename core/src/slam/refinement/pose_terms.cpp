#include "refinement/pose_terms.hpp"

namespace stemslam {

double Link::chi_square(const Pose& map_from_a, const Pose& map_from_b) const {
  const Vector6 error = step_between(map_from_b.inverse() * map_from_a * a_from_b, Pose::Identity());
  return error.dot(information * error);
}

void PoseTerms::add_link(const Link& link, const Pose& map_from_a, const Pose& map_from_b, double weight) {
  const Pose expected = map_from_a * link.a_from_b;
  const Matrix6 information = weight * rotated_information(map_from_b.linear(), link.information);
  const Vector3d offset = expected.translation() - map_from_a.translation();
  const Vector6 weighted_error = information * step_between(expected, map_from_b);
  normal.add_tie(link.a, link.b, offset, information);
  step_of(gradient, link.b) += weighted_error;
  step_of(gradient, link.a) -= step_transfer(offset).transpose() * weighted_error;
}

void PoseTerms::add_anchor(std::size_t pose) {
  Matrix6 block = isotropic_information(1e-2, 1e-3);
  block(3, 3) = block(4, 4) = 0;
  normal.add(pose, pose, block);
}

void PoseTerms::add_upright(std::size_t pose, const Pose& map_from_pose, const Upright& upright) {
  Matrix6 block = Matrix6::Zero();
  block(3, 3) = block(4, 4) = upright.weight;
  normal.add(pose, pose, block);
  step_of(gradient, pose).tail<3>() += upright.weight * Vector3d::UnitZ().cross(map_from_pose.linear() * upright.up);
}

}  // namespace stemslam
