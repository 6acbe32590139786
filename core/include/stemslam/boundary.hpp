// The true outline of a plot or a stand.
#pragma once

#include <optional>
#include <vector>

#include "stemslam/coordinate_system.hpp"

namespace stemslam {

/// A circle, or polygons.
struct Boundary {
  /// Each ends at its first corner. A ring inside another is a hole. Empty for a circle.
  std::vector<std::vector<Eigen::Vector2d>> rings{};
  Eigen::Vector2d centre = Eigen::Vector2d::Zero();  ///< of a circle
  double radius = 0;                                 ///< m

  enum class Coordinates {
    outputs,  ///< metres, as in the project's files, or in `crs` if that has a name
    degrees,  ///< longitude and latitude
    map,      ///< the map's own, whether or not it is placed
  };
  Coordinates coordinates = Coordinates::outputs;
  CoordinateSystem crs{};
};

/// "x,y,radius", or a POLYGON or MULTIPOLYGON in WKT. Nothing for a text that is meant as neither, such as a file's
/// name. Throws InputError.
std::optional<Boundary> parse_boundary(const std::string& text);

/// All the polygons of GeoJSON, WKT, a GeoPackage, or a shapefile with its .prj, zipped or not. Throws InputError.
Boundary read_boundary(std::vector<Source> files);

}  // namespace stemslam
