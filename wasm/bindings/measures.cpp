// The stand table, the thinning report, the cloud and the terrain. wasm/src/core.d.ts declares the same names.
#include <emscripten/bind.h>

#include <algorithm>
#include <limits>

#include "handles.hpp"
#include "stemslam/cloud.hpp"
#include "values.hpp"

namespace stemslam::bindings {
namespace {

val plain_roads(const StripRoads& roads) {
  return object({{"length", roads.length},
                 {"lengthPerHectare", roads.length_per_hectare},
                 {"spacing", roads.spacing},
                 {"width", roads.width}});
}

std::size_t limit_from(double most, const std::string& name) {
  if (!(most >= 1)) throw InputError(name + " must be at least 1");
  return static_cast<std::size_t>(std::min<double>(most, std::numeric_limits<std::int32_t>::max()));
}

val inventory(const ProjectHandle& map, const val& placement) {
  return guarded(
      [&] { return to_js(take_inventory(map.project->run(), map.project->map(), placement_from(placement))); });
}

val thinning(const ProjectHandle& map, const val& placement, const std::string& limits) {
  return guarded([&] {
    const Project& project = *map.project;
    return to_js(report_thinning(project.run(), project.map(), placement_from(placement),
                                 settings_from(limits, project.limits()), project.changes()));
  });
}

val plain_cloud(const CloudSample& sample) {
  const std::string_view classes(reinterpret_cast<const char*>(sample.classes.data()), sample.classes.size());
  return object({{"origin", sample.origin},
                 {"points", view_of(sample.points).call<val>("slice")},
                 {"classes", copy_of(classes)},
                 {"trees", copy_of(sample.trees)}});
}

void check_tree(const MapResult& map, int tree) {
  if (tree < 0 || tree >= std::ssize(map.trees)) throw InputError("the map has no tree " + std::to_string(tree));
}

val thinned_cloud(const ProjectHandle& map, double most_points) {
  return guarded([&] { return plain_cloud(sample_cloud(map.project->map(), limit_from(most_points, "mostPoints"))); });
}

val tree_cloud(const ProjectHandle& map, int tree, double most_points) {
  return guarded([&] {
    check_tree(map.project->map(), tree);
    return plain_cloud(sample_tree(map.project->map(), tree, limit_from(most_points, "mostPoints")));
  });
}

val terrain(const ProjectHandle& map, double most_cells) {
  return guarded([&] {
    const TerrainGrid grid = terrain_grid(map.project->map(), limit_from(most_cells, "mostCells"));
    return object({{"corner", grid.corner},
                   {"cellSize", grid.cell_size},
                   {"columns", grid.columns},
                   {"rows", grid.rows},
                   {"heights", copy_of(grid.heights)}});
  });
}

val slice(const ProjectHandle& map, int tree) {
  return guarded([&] {
    check_tree(map.project->map(), tree);
    const std::vector<Eigen::Vector2f> points = stem_slice(map.project->map(), tree);
    return view_of(points).call<val>("slice");
  });
}

}  // namespace

val to_js(const Inventory& stand) {
  return object({{"outlines", stand.outlines},
                 {"hectares", stand.hectares},
                 {"stems", stand.stems},
                 {"stemsPerHectare", stand.stems_per_hectare},
                 {"measuredStems", stand.measured_stems},
                 {"basalArea", stand.basal_area},
                 {"meanDbh", stand.mean_dbh},
                 {"diameterClasses", stand.diameter_classes},
                 {"classWidth", Inventory::class_width},
                 {"warnings", stand.warnings},
                 {"weightedMeanDbh", stand.weighted_mean_dbh},
                 {"minDbh", stand.min_dbh},
                 {"dbhRefusal", stand.dbh_refusal},
                 {"volume", stand.volume},
                 {"dominantHeight", stand.dominant_height},
                 {"loreyHeight", stand.lorey_height},
                 {"modelledHeightShare", stand.modelled_height_share},
                 {"modelledVolumeShare", stand.modelled_volume_share},
                 {"bounded", stand.bounded},
                 {"unmeasuredStems", stand.unmeasured_stems},
                 {"unmeasuredNote", stand.unmeasured_note},
                 {"species", stand.species}});
}

val to_js(const Inventory::Species& species) {
  return object({{"name", species.name},
                 {"stems", species.stems},
                 {"stemsPerHectare", species.stems_per_hectare},
                 {"basalArea", species.basal_area},
                 {"meanDbh", species.mean_dbh},
                 {"volume", species.volume}});
}

val to_js(const ThinningReport& report) {
  return object({{"before", report.before},
                 {"removed", report.removed},
                 {"remaining", report.remaining},
                 {"stemIntensity", report.stem_intensity},
                 {"basalAreaIntensity", report.basal_area_intensity},
                 {"roads", report.roads ? plain_roads(*report.roads) : val::undefined()},
                 {"breaches", report.breaches},
                 {"kept", report.kept}});
}

EMSCRIPTEN_BINDINGS(measures) {
  emscripten::function("inventory", inventory);
  emscripten::function("thinning", thinning);
  emscripten::function("cloud", thinned_cloud);
  emscripten::function("treeCloud", tree_cloud);
  emscripten::function("terrain", terrain);
  emscripten::function("slice", slice);
}

}  // namespace stemslam::bindings
