#include "stemslam/detect.hpp"

#include <algorithm>
#include <limits>

#include "detection/circle.hpp"
#include "detection/columns.hpp"
#include "detection/shadows.hpp"
#include "detection/up.hpp"
#include "support/statistics.hpp"

namespace stemslam {
namespace {

using namespace detection;
using Eigen::Vector2d;
using Eigen::Vector3d;
using Eigen::Vector3f;

constexpr float breast_height = 1.3F;   // m
constexpr double nearest_return = 0.3;  // m; drivers write missing returns as the origin
constexpr double worst_misfit = 0.05;   // m
constexpr double thinnest = 0.03;       // m; below this the rays were too far apart to measure a diameter
constexpr std::size_t enough_points = 60;
constexpr std::size_t most_points = 400;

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

float breast_level(const Column& column, const Ground& ground) {
  return ground.height(column.axis.point.head<2>()) + breast_height;
}

// Drops the columns with fewest returns about breast height: twigs in line, and stems too far or too hidden to be
// placed well. What counts as few depends on the lidar, so the bar follows the sweep's median, within bounds.
void drop_faint(std::vector<Column>& columns, const Ground& ground) {
  constexpr float share_of_median = 0.9F;
  constexpr float lowest_bar = 3;
  constexpr float highest_bar = 25;
  const auto support = [&](const Column& column) {
    const float z = breast_level(column, ground);
    float sum = 0;
    for (const Section* section : column.sections)
      sum += static_cast<float>(section->count) / (1 + square(section->centre.z() - z));
    return sum;
  };
  std::vector<float> supports(columns.size());
  std::transform(columns.begin(), columns.end(), supports.begin(), support);
  const float bar = std::clamp(share_of_median * median(supports), lowest_bar, highest_bar);
  std::erase_if(columns, [&](const Column& column) { return support(column) < bar; });
}

// The points nearest to breast height, slid along the column's axis into one plane.
std::vector<Vector2d> cross_section(Column& column, const Slices& slices, float z) {
  const auto rise = [z](const Section* section) { return std::abs(section->centre.z() - z); };
  std::stable_sort(column.sections.begin(), column.sections.end(),
                   [&](const Section* a, const Section* b) { return rise(a) < rise(b); });
  std::vector<Vector2d> points;
  for (const Section* section : column.sections) {
    if (points.size() >= enough_points && rise(section) > rise(column.sections.front()) + 1) break;
    const auto own = slices.points_of(*section);
    for (std::size_t index = 0; index < own.size(); index += 1 + own.size() / most_points) {
      points.emplace_back(column.axis.offset(own[index]).cast<double>());
    }
  }
  return points;
}

// Keeps only the sections whose whole width is in view, and says so, if there are enough of them.
bool keep_whole_sections(Column& column, const Shadows& shadows) {
  constexpr std::size_t fewest = 3;
  std::vector<const Section*> whole = column.sections;
  std::erase_if(whole, [&](const Section* section) { return shadows.touch(*section); });
  if (whole.size() < fewest) return false;
  column.sections = std::move(whole);
  return true;
}

}  // namespace

Frame detect_stems(std::span<const Vector3d> points) {
  const Vector3d viewpoint = find_viewpoint(points);
  std::vector<Vector3f> cloud = within_reach(points, viewpoint);
  if (cloud.empty()) return {};

  const Vector3f up = find_stem_direction(cloud);
  const Eigen::Matrix3f sensor_from_level = Eigen::Quaternionf(1 + up.z(), -up.y(), up.x(), 0).normalized().matrix();
  for (Vector3f& point : cloud) point = sensor_from_level.transpose() * point;

  const Ground ground(cloud);
  const Slices slices = cut_slices(cloud, ground);
  const Shadows shadows(slices);
  std::vector<Column> columns = stack_columns(slices);
  drop_faint(columns, ground);
  Frame frame;
  for (Column& column : columns) {
    const float z = breast_level(column, ground);
    const Vector2d face = column.axis.at(z).cast<double>();
    const bool whole = keep_whole_sections(column, shadows);
    const Circle circle = fit_near_side(cross_section(column, slices, z), face.normalized());
    if (circle.misfit > worst_misfit) continue;
    const Vector2d centre = face + circle.centre;
    frame.stems.emplace_back(viewpoint + sensor_from_level.cast<double>() * Vector3d(centre.x(), centre.y(), z));
    frame.dbh.push_back(whole && 2 * circle.radius > thinnest ? 2 * circle.radius
                                                              : std::numeric_limits<double>::quiet_NaN());
  }
  return frame;
}

}  // namespace stemslam
