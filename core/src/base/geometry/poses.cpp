#include "geometry/poses.hpp"

#include <cmath>

#include "support/limits.hpp"
#include "support/text.hpp"

namespace stemslam {

PoseValues values_of(const Pose& pose) {
  Eigen::Quaterniond rotation(pose.linear());
  if (rotation.w() < 0) rotation.coeffs() = -rotation.coeffs();
  const Eigen::Vector3d place = pose.translation();
  return {place.x(), place.y(), place.z(), rotation.x(), rotation.y(), rotation.z(), rotation.w()};
}

std::optional<Pose> pose_from_values(const PoseValues& values) {
  constexpr double rounding = 0.02;
  const Eigen::Vector3d place(values[0], values[1], values[2]);
  const Eigen::Quaterniond rotation(values[6], values[3], values[4], values[5]);
  const bool usable = place.norm() < limits::coordinate && std::abs(rotation.norm() - 1) < rounding;
  if (!usable) return std::nullopt;
  Pose pose = Pose::Identity();
  pose.linear() = rotation.normalized().toRotationMatrix();
  pose.translation() = place;
  return pose;
}

void append_tum_line(std::string& text, double stamp, const Pose& pose) {
  text += shortest(stamp);
  const PoseValues values = values_of(pose);
  for (std::size_t index = 0; index < values.size(); ++index) {
    // Twelve decimals of a rotation keep millimetres even for stems given in projected coordinates.
    append_fixed(text += ' ', values[index], index < 3 ? 5 : 12);
  }
  text += '\n';
}

}  // namespace stemslam
