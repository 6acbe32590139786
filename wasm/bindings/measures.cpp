// The stand table, the thinning report, the cloud and the terrain. wasm/src/core.d.ts declares the same names.
#include <emscripten/bind.h>

#include <algorithm>
#include <limits>

#include "handles.hpp"
#include "inventory/stand_table.hpp"
#include "settings/thinning_fields.hpp"
#include "stemslam/cloud.hpp"
#include "values.hpp"

namespace stemslam::bindings {
namespace {

val plain_inventory(const Inventory& stand) {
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
                 {"dbhRefusal", stand.dbh_refusal}});
}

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

val inventory(const MapHandle& map, const val& placement) {
  return guarded([&] { return plain_inventory(take_inventory(*map.run, *map.result, placement_from(placement))); });
}

val recount(MapHandle& map, const std::string& settings) {
  return guarded([&] {
    fields_from_json(fields_of(map.result->settings), settings);
    mark_counted(*map.run, *map.result);
    val counted = val::array();
    for (const Tree& tree : map.result->trees) counted.call<void>("push", tree.counted);
    return counted;
  });
}

val thinning(const MapHandle& map, const val& placement, const std::string& limits) {
  return guarded([&] {
    const auto report =
        report_thinning(*map.run, *map.result, placement_from(placement), settings_from<ThinningLimits>(limits));
    return object({{"before", plain_inventory(report.before)},
                   {"removed", plain_inventory(report.removed)},
                   {"remaining", plain_inventory(report.remaining)},
                   {"stemIntensity", report.stem_intensity},
                   {"basalAreaIntensity", report.basal_area_intensity},
                   {"roads", report.roads ? plain_roads(*report.roads) : val::undefined()},
                   {"breaches", report.breaches}});
  });
}

val thinned_cloud(const MapHandle& map, double most_points) {
  return guarded([&] {
    const CloudSample sample = sample_cloud(*map.result, limit_from(most_points, "mostPoints"));
    const std::string_view classes(reinterpret_cast<const char*>(sample.classes.data()), sample.classes.size());
    return object({{"origin", sample.origin},
                   {"points", view_of(sample.points).call<val>("slice")},
                   {"classes", copy_of(classes)},
                   {"trees", copy_of(sample.trees)}});
  });
}

val terrain(const MapHandle& map, double most_cells) {
  return guarded([&] {
    const TerrainGrid grid = terrain_grid(*map.result, limit_from(most_cells, "mostCells"));
    return object({{"corner", grid.corner},
                   {"cellSize", grid.cell_size},
                   {"columns", grid.columns},
                   {"rows", grid.rows},
                   {"heights", copy_of(grid.heights)}});
  });
}

val slice(const MapHandle& map, int tree) {
  return guarded([&] {
    if (tree < 0 || static_cast<std::size_t>(tree) >= map.result->trees.size()) {
      throw InputError("the map has no tree " + std::to_string(tree));
    }
    const std::vector<Eigen::Vector2f> points = stem_slice(*map.result, tree);
    return view_of(points).call<val>("slice");
  });
}

}  // namespace

EMSCRIPTEN_BINDINGS(measures) {
  emscripten::function("inventory", inventory);
  emscripten::function("recount", recount);
  emscripten::function("thinning", thinning);
  emscripten::function("cloud", thinned_cloud);
  emscripten::function("terrain", terrain);
  emscripten::function("slice", slice);
}

}  // namespace stemslam::bindings
