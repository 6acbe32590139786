#include "scan_matching/carrier.hpp"

#include <algorithm>
#include <bit>

#include "detection/ground.hpp"

namespace stemslam {
namespace {

/// In the sensor's frame, from the points beyond the sensor's own surroundings; far below if they show none.
Eigen::Hyperplane<float, 3> ground_about(std::span<const Vector3f> points, const Eigen::Matrix3f& level_from_sensor) {
  constexpr std::size_t enough = 4000;  // points
  constexpr float near = 3;             // m
  constexpr float far = 10;
  constexpr std::size_t fewest = 20;  // square metres
  std::vector<Vector3f> level;
  for (std::size_t index = 0; index < points.size(); index += points.size() / enough + 1) {
    const float squared = points[index].squaredNorm();
    if (squared > near * near && squared < far * far) level.emplace_back(level_from_sensor * points[index]);
  }
  const std::vector<Vector3f> lows = detection::lowest_of_each_metre(level);
  const Vector3f plane =
      lows.size() < fewest ? Vector3f::Zero() : Vector3f(detection::fit_low_plane(lows).cast<float>());
  return {level_from_sensor.transpose() * Vector3f(-plane.x(), -plane.y(), 1),
          plane.z() < -0.5F ? -plane.z() : 2 * far};
}

}  // namespace

void Carrier::observe(std::span<const Vector3f> points, const Pose& odometry_from_sensor) {
  constexpr float above_ground = 0.3F;  // m
  constexpr double new_view = 0.4;      // m; more than a cell and most stems
  constexpr int remembered = 16;
  constexpr std::size_t cells = std::size_t{side} * side * side;
  const Vector3d sensor_position = odometry_from_sensor.translation();
  if (last_position_ && (sensor_position - *last_position_).norm() < new_view) return;
  last_position_ = sensor_position;
  views_ = std::min(remembered, views_ + 1);
  history_.resize(cells);
  std::erase_if(active_, [&](int index) { return (history_[index] <<= 1U) == 0; });
  const Eigen::Hyperplane<float, 3> ground = ground_about(points, odometry_from_sensor.linear().cast<float>());
  for (const Vector3f& point : points) {
    if (point.squaredNorm() >= reach * reach || ground.signedDistance(point) < above_ground) continue;
    std::uint16_t& history = history_[cell_of(point)];
    if (history == 0) active_.push_back(cell_of(point));
    history |= 1U;
  }
  if (!is_known()) return;
  // The neighbours go too: range noise and vibration carry points across a cell's walls.
  mask_.assign(cells, 0);
  for (const int index : active_) {
    if (5 * std::popcount(history_[index]) < 4 * views_) continue;
    for (int near = 0; near < 27; ++near)
      mask_[index + ((near / 9 - 1) * side + near / 3 % 3 - 1) * side + near % 3 - 1] = 1;
  }
}

}  // namespace stemslam
