// The map as a GIS holds it. The GeoPackage and GeoJSON are two spellings of these layers.
#pragma once

#include <iosfwd>

#include "stemslam/attributes.hpp"
#include "stemslam/survey.hpp"

namespace stemslam::survey {

/// The values are those of well-known binary.
enum class Geometry { point = 1, line_string = 2, multi_polygon = 6 };

using Line = std::vector<Eigen::Vector3d>;  ///< m

/// Each shape is an outer ring and its holes. A point or a line string is the one line of the one shape.
using Feature = std::vector<std::vector<Line>>;

struct Layer {
  std::string name;
  std::string description;
  Geometry geometry = Geometry::point;
  std::vector<Attribute> attributes;  ///< each with a value for every feature
  std::vector<Feature> features{};
};

Layer tree_layer(const Run& run, const MapResult& map, const Placement& placement);
Layer path_layer(const Run& run, const MapResult& map, const Placement& placement);
Layer area_layer(const Inventory& inventory, const Placement& placement);

/// Throws InputError in a build without SQLite.
void write_geopackage(std::ostream& out, const std::vector<Layer>& layers, const CoordinateSystem& system);
bool can_write_geopackage();

/// For points and line strings. Throws InputError unless the system can be converted to degrees.
void write_geojson(std::ostream& out, const Layer& layer, const CoordinateSystem& system);

}  // namespace stemslam::survey
