#include <ostream>

#include "crs/crs.hpp"
#include "writers/layers.hpp"
#include "writers/path_files.hpp"
#include "writers/survey_json.hpp"
#include "writers/tree_columns.hpp"

namespace stemslam {

void write_export(std::ostream& out, Export what, const Run& run, const MapResult& map, const Placement& placement) {
  const bool for_gis = what == Export::geopackage || what == Export::trees_geojson || what == Export::path_geojson;
  write_export(out, what, run, map, placement,
               for_gis ? survey::system_of_results(run, placement) : CoordinateSystem());
}

void write_export(std::ostream& out, Export what, const Run& run, const MapResult& map, const Placement& placement,
                  const CoordinateSystem& system) {
  using namespace survey;
  if (run.frames.size() != map.frames.size()) throw InputError("the map was not made from this run");
  // A map in its own coordinates is in no system, whatever the reference's is.
  const CoordinateSystem in_use = has_real_coordinates(run, placement) ? system : CoordinateSystem();
  switch (what) {
    case Export::trees_csv:
      out << csv_of(tree_attributes(run, map, placement));
      return;
    case Export::path_csv:
      return write_path_csv(out, run, map, placement);
    case Export::path_tum:
      return write_trajectory(out, run, map, placement, {0, run.frames.size()});
    case Export::detections_ply:
      return write_detections_ply(out, run, map, placement);
    case Export::residuals_csv:
      return write_residuals_csv(out, placement);
    case Export::survey_json:
      out << survey_json(placement, take_inventory(run, map, placement));
      return;
    case Export::geopackage:
      return write_geopackage(out,
                              {tree_layer(run, map, placement), path_layer(run, map, placement),
                               area_layer(take_inventory(run, map, placement), placement)},
                              in_use);
    case Export::trees_geojson:
      return write_geojson(out, tree_layer(run, map, placement), in_use);
    case Export::path_geojson:
      return write_geojson(out, path_layer(run, map, placement), in_use);
  }
}

}  // namespace stemslam
