#include "stemslam/detect.hpp"

#include "detection/ground.hpp"
#include "detection/level_stems.hpp"
#include "detection/up.hpp"
#include "support/statistics.hpp"

namespace stemslam {
namespace {

using namespace detection;
using Eigen::Vector3d;
using Eigen::Vector3f;

constexpr double nearest_return = 0.3;  // m; drivers write missing returns as the origin

// The sensor is at the origin, unless the cloud is far from it and so in some other frame.
Vector3d find_viewpoint(std::span<const Vector3d> points) {
  Vector3d middle;
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double> values;
    for (std::size_t index = 0; index < points.size(); index += 1 + points.size() / 1000) {
      if (points[index].allFinite()) values.push_back(points[index][axis]);
    }
    middle[axis] = median(values);
  }
  return middle.norm() < Ground::reach / 2 ? Vector3d::Zero() : middle;
}

std::vector<Vector3f> within_reach(std::span<const Vector3d> points, const Vector3d& viewpoint) {
  std::vector<Vector3f> kept;
  kept.reserve(points.size());
  for (const Vector3d& point : points) {
    const double range = (point - viewpoint).norm();
    if (range > nearest_return && range < Ground::reach - 1) kept.emplace_back((point - viewpoint).cast<float>());
  }
  return kept;
}

}  // namespace

Frame detect_stems(std::span<const Vector3d> points) {
  const Vector3d viewpoint = find_viewpoint(points);
  std::vector<Vector3f> cloud = within_reach(points, viewpoint);
  if (cloud.empty()) return {};

  const Vector3f up = find_stem_direction(cloud);
  const Eigen::Matrix3f sensor_from_level = Eigen::Quaternionf(1 + up.z(), -up.y(), up.x(), 0).normalized().matrix();
  for (Vector3f& point : cloud) point = sensor_from_level.transpose() * point;

  Frame frame;
  for (const LevelStem& stem : find_level_stems(std::move(cloud))) {
    frame.stems.emplace_back(viewpoint + sensor_from_level.cast<double>() * stem.centre);
    frame.dbh.push_back(stem.dbh);
  }
  return frame;
}

}  // namespace stemslam
