// The map as a GIS holds it. The GeoPackage and GeoJSON are two spellings of these layers.
#pragma once

#include <iosfwd>

#include "stemslam/survey.hpp"

namespace stemslam::survey {

/// The values are those of well-known binary.
enum class Geometry { point = 1, line_string = 2, multi_polygon = 6 };

using Line = std::vector<Eigen::Vector3d>;  ///< m

struct Feature {
  /// Each is an outer ring and its holes. A point or a line string is the one line of the one shape.
  std::vector<std::vector<Line>> shapes;
  std::vector<std::optional<double>> values;  ///< one for each of the layer's attributes
};

struct Attribute {
  std::string name;
  std::string unit;
  std::string meaning;
  int decimals = 0;
};

struct Layer {
  std::string name;
  std::string description;
  Geometry geometry = Geometry::point;
  std::vector<Attribute> attributes;
  std::vector<Feature> features{};
};

/// The trees as they are exported: those of the placed piece in real coordinates, or else all of them as they are.
MapResult placed_trees(const MapResult& map, const Placement& placement);

Layer tree_layer(const Run& run, const MapResult& map, const Placement& placement);
Layer path_layer(const Run& run, const MapResult& map, const Placement& placement);
Layer area_layer(const Inventory& inventory, const Placement& placement);

/// Throws InputError in a build without SQLite.
void write_geopackage(std::ostream& out, const std::vector<Layer>& layers, const CoordinateSystem& system);
bool can_write_geopackage();

/// For points and line strings. Throws InputError unless the system can be converted to degrees.
void write_geojson(std::ostream& out, const Layer& layer, const CoordinateSystem& system);

}  // namespace stemslam::survey
