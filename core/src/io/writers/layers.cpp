#include "writers/layers.hpp"

#include <algorithm>

#include "geometry/polygon.hpp"
#include "run/runs.hpp"
#include "writers/tree_columns.hpp"

namespace stemslam::survey {
namespace {

Pose applied_pose(const Placement& placement) { return placement.placed ? placement.world_from_map : Pose::Identity(); }

/// A ring that touches itself at a corner is no valid polygon in a GIS, so it is parted there.
std::vector<Ring> simple_rings(const std::vector<Ring>& outlines) {
  std::vector<Ring> rings;
  for (const Ring& outline : outlines) {
    Ring open;
    for (const Eigen::Vector2d& corner : outline) {
      const auto first = std::find(open.begin(), open.end(), corner);
      if (first != open.end()) {
        rings.emplace_back(first, open.end()).push_back(corner);
        open.erase(first, open.end());
      }
      open.push_back(corner);
    }
  }
  return rings;
}

Feature& add_feature(Layer& layer, const std::vector<std::optional<double>>& values) {
  for (std::size_t at = 0; at < values.size(); ++at)
    layer.attributes.at(at).values.push_back(values[at] ? *values[at] : AttributeValue());
  return layer.features.emplace_back();
}

}  // namespace

Layer tree_layer(const Run& run, const MapResult& map, const Placement& placement) {
  Layer layer{"trees", "Tree stems", Geometry::point, tree_attributes(run, map, placement)};
  for (const Tree& tree : exported_trees(map, placement))
    layer.features.emplace_back().emplace_back(1, Line{tree.position});
  return layer;
}

Layer path_layer(const Run& run, const MapResult& map, const Placement& placement) {
  Layer layer{
      "path",
      "The sensor's path",
      Geometry::line_string,
      {{"first_frame", "", "Number of the stretch's first frame"}, {"last_frame", "", "Number of its last frame"}}};
  const Pose world_from_map = applied_pose(placement);
  const auto starts_run = [&](std::size_t frame) {
    return std::count(run.run_starts.begin(), run.run_starts.end(), frame) > 0;
  };
  const auto number = [&](std::size_t frame) { return static_cast<double>(run.frames[frame].number); };
  for (std::size_t first = 0, end = 0; first < map.frames.size() && (!run.registered || has_given_poses(run));
       first = end) {
    const int piece = map.frames[first].piece;
    Line line;
    do {
      line.push_back(world_from_map * map.frames[end++].map_from_sensor.translation());
    } while (end < map.frames.size() && map.frames[end].piece == piece && !starts_run(end));
    if (line.size() < 2 || (placement.placed && piece != placement.piece)) continue;
    add_feature(layer, {number(first), number(end - 1)}).emplace_back(1, line);
  }
  return layer;
}

Layer area_layer(const Inventory& inventory, const Placement& placement) {
  Layer layer{"observed_area",
              "The boundary, or else the well-observed area, over which the stand is counted",
              Geometry::multi_polygon,
              {{"hectares", "ha", "Its size", 4},
               {"stems", "", "Trees counted in it"},
               {"stems_per_hectare", "1/ha", "Stem density", 1},
               {"basal_area", "m2/ha", "Basal area", 2},
               {"mean_dbh", "m", "Mean diameter at breast height", 4}}};
  std::vector<Ring> rings = simple_rings(inventory.outlines);
  if (rings.empty()) return layer;
  // From the largest outer ring to the largest hole, so that the last outer ring around a hole is its own.
  std::stable_sort(rings.begin(), rings.end(),
                   [](const Ring& a, const Ring& b) { return signed_area(a) > signed_area(b); });
  Feature& feature = add_feature(layer, {inventory.hectares, inventory.stems, inventory.stems_per_hectare,
                                         inventory.basal_area, inventory.mean_dbh});
  for (const Ring& ring : rings) {
    Line line;
    for (const Eigen::Vector2d& corner : ring)
      line.push_back(applied_pose(placement) * Eigen::Vector3d(corner.x(), corner.y(), 0));
    if (signed_area(ring) > 0) {
      feature.emplace_back(1, line);
      continue;
    }
    for (std::size_t outer = feature.size(); outer-- > 0;) {
      if (!encloses(rings[outer], (ring[0] + ring[1]) / 2)) continue;
      feature[outer].push_back(line);
      break;
    }
  }
  return layer;
}

}  // namespace stemslam::survey
