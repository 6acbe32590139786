// The polygons of GIS files. Each reader throws InputError with the bare cause, or std::out_of_range for a cut file.
#pragma once

#include <string_view>

#include "stemslam/boundary.hpp"
#include "stemslam/io.hpp"

namespace stemslam {

/// Refuses a corner that is no place, or one beyond `limits::boundary_corners`.
class RingCollector {
 public:
  void start_ring();
  void add_corner(double x, double y);
  /// With its rings closed. `crs` is a definition, or empty.
  Boundary finish(const std::string& crs);

 private:
  Boundary boundary_;
  std::size_t corners_ = 0;
};

Boundary boundary_from_wkt(std::string_view text);
Boundary boundary_from_geojson(std::string_view text);
Boundary boundary_from_shapefile(std::string_view shapes, const std::string& prj);
Boundary boundary_from_geopackage(const Source& file);

}  // namespace stemslam
