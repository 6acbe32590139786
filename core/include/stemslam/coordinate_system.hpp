// Projected coordinate systems, for references in degrees and for the files that a GIS opens.
#pragma once

#include <Eigen/Core>
#include <functional>
#include <string>

namespace stemslam {

/// `coordinate_system` makes one, or a caller fills it in from a projection library of its own.
struct CoordinateSystem {
  /// Between longitude and latitude (degrees, WGS 84) and easting and northing (m), in these orders.
  using Conversion = std::function<Eigen::Vector2d(const Eigen::Vector2d&)>;

  std::string name;  ///< for the user; empty for the map's own coordinates
  int epsg = 0;      ///< 0 if it has no code
  std::string wkt{};
  Conversion from_degrees{};
  Conversion to_degrees{};
};

/// Every build knows the UTM zones on WGS 84 and ETRS89 ("UTM 35N", "EPSG:32635", "EPSG:25833") and EPSG:3067.
/// A build with PROJ also takes other codes, WKT and PROJ strings. Throws InputError for a system that is unknown,
/// is not projected, or does not measure eastward and northward in metres.
CoordinateSystem coordinate_system(const std::string& definition);

struct Source;
/// The same from a file, such as a .prj.
CoordinateSystem read_coordinate_system(Source file);

}  // namespace stemslam
