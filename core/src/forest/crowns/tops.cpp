#include "crowns/tops.hpp"

#include <algorithm>

#include "support/statistics.hpp"

namespace stemslam::measurement {
namespace {

struct TopRules {
  double off_axis = 1;        // m that a top may lie from the axis where the stem is lost, and
  double widening = 0.25;     // more for each metre above that
  double climb = 1.5;         // m, at most, from there to the summit of a broad crown
  double free_radius = 1;     // m about a free top in which no other crown is higher
  double free_height = 3;     // m above it
  double apex_radius = 0.5;   // m about the axis that are empty above an overtopped tree,
  double apex_air = 1;        // for this many metres
  double top_radius = 1.5;    // m about and
  double top_depth = 2;       // m below a plain top, which hold at least
  std::uint32_t fewest = 6;   // points
  double furthest_view = 25;  // m, beyond which too few rays meet a top
  double clearance = 1.5;     // m by which rays pass over a seen top
  int fewest_views = 10;      // sweeps
};
constexpr TopRules top_rules;

Vector3d top_of(const Voxel& voxel) { return {voxel.position().x(), voxel.position().y(), voxel.top}; }

// Calls `visit(voxel)` for those within `radius` of the vertical through `place`, between two heights above it.
template <class Visit>
void for_each_about(const Voxels& voxels, const Vector3d& place, double radius, double below, double above,
                    Visit visit) {
  const int reach = 1 + static_cast<int>(radius / column_size);
  const auto visit_if_near = [&](std::uint32_t index) {
    const Voxel& voxel = voxels.all[index];
    if (voxel.top > place.z() + below && (voxel.position() - place).head<2>().norm() < radius) visit(voxel);
  };
  voxels.for_each_in(grid_cell(place.head<2>(), column_size), reach, layer_of(place.z() + below),
                     layer_of(place.z() + above), visit_if_near);
}

bool is_free(const Voxels& voxels, const Vector3d& top) {
  std::uint32_t higher = 0;
  for_each_about(voxels, top, top_rules.free_radius, column_size / 2, top_rules.free_height,
                 [&](const Voxel& voxel) { higher += voxel.points; });
  return higher < 2;
}

// A broad crown may be a little higher further from the axis.
Vector3d summit_near(const Voxels& voxels, int tree, const Vector3d& start) {
  Vector3d summit = start;
  for (double last = start.z() - 1; summit.z() > last;) {
    const Vector3d from = summit;
    last = from.z();
    for_each_about(voxels, from, top_rules.free_radius, 0, top_rules.climb, [&](const Voxel& voxel) {
      if (voxel.tree == tree && voxel.top > summit.z()) summit = top_of(voxel);
    });
    if (summit.z() > start.z() + top_rules.climb) return start;
  }
  return summit;
}

bool has_points_below(const Voxels& voxels, const Vector3d& top) {
  std::uint32_t points = 0;
  for_each_about(voxels, top, top_rules.top_radius, -top_rules.top_depth, 0,
                 [&](const Voxel& voxel) { points += voxel.points; });
  return points >= top_rules.fewest;
}

// The first end of the points along the axis, from where the stem is lost up to the height `limit`.
std::optional<Vector3d> apex_of(const Voxels& voxels, const Axis& axis, double limit) {
  Vector3d apex = axis.at(axis.top() - column_size).position;
  while (apex.z() < limit) {
    double highest = apex.z();
    for_each_about(voxels, apex, top_rules.apex_radius, 0, top_rules.apex_air,
                   [&](const Voxel& voxel) { highest = std::max<double>(highest, voxel.top); });
    if (highest <= apex.z() + 1e-3) return apex;
    apex = axis.at(highest).position;
  }
  return std::nullopt;
}

}  // namespace

std::vector<TreeTop> find_tops(const Voxels& voxels, std::span<CrownSeed> seeds) {
  std::vector<TreeTop> tops;
  for (const CrownSeed& seed : seeds) tops.push_back({seed.axis.at(seed.axis.top() - 1).position});
  for (const Voxel& voxel : voxels.all) {
    if (voxel.tree < 0 || voxel.top <= tops[voxel.tree].position.z()) continue;
    const Axis& axis = seeds[voxel.tree].axis;
    const double reach = top_rules.off_axis + top_rules.widening * std::max(0.0, voxel.top - axis.top());
    if (axis.distance(voxel.position()) < reach) tops[voxel.tree].position = top_of(voxel);
  }
  for (std::size_t tree = 0; tree < seeds.size(); ++tree) {
    TreeTop& top = tops[tree];
    top.position = summit_near(voxels, static_cast<int>(tree), top.position);
    top.is_plain = is_free(voxels, top.position);
    if (!top.is_plain) {
      const std::optional<Vector3d> apex = apex_of(voxels, seeds[tree].axis, top.position.z() + column_size);
      top = {apex.value_or(top.position), apex.has_value()};
    }
    top.is_plain = top.is_plain && has_points_below(voxels, top.position);
    seeds[tree].ceiling = top.position.z() + column_size / 2;
  }
  return tops;
}

UpwardView::UpwardView(const PlacedCloud& cloud) {
  if (!cloud.has_sweeps()) return;
  for (const std::optional<PlacedFrame>& frame : cloud.frames()) {
    views_.push_back({frame ? Vector3d(frame->map_from_frame.translation()) : Vector3d::Zero()});
  }
  cloud.columns().for_each([&](const GridCell& cell, const PlacedCloud::Range& column) {
    const Vector2d centre = cell_centre(cell, column_size);
    for (const PlacedCloud::Point& point : cloud.points(column)) {
      View& view = views_[point.frame];
      const Vector3f ray = (Vector3d(centre.x(), centre.y(), 0) - view.sensor).cast<float>() + point.position;
      if (ray.z() <= 0) continue;
      float& steepest = view.steepest[sector_of(ray.head<2>())];
      steepest = std::max(steepest, ray.z() / std::max(0.1F, ray.head<2>().norm()));
    }
  });
}

bool UpwardView::looks_over(const Vector3d& top) const {
  const auto passes_over = [&](const View& view) {
    const Vector3d ray = top - view.sensor;
    const double range = ray.head<2>().norm();
    return range < top_rules.furthest_view &&
           range * view.steepest[sector_of(ray.head<2>().cast<float>())] > ray.z() + top_rules.clearance;
  };
  return views_.empty() || std::count_if(views_.begin(), views_.end(), passes_over) >= top_rules.fewest_views;
}

}  // namespace stemslam::measurement
