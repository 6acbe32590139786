// The coordinate systems that every build knows.
#pragma once

#include <optional>

#include "stemslam/coordinate_system.hpp"

namespace stemslam::survey {

/// Nothing unless the code is that of a UTM zone on WGS 84 or ETRS89, or 3067.
std::optional<CoordinateSystem> utm_system(int epsg);

/// On WGS 84. Zones are 6 degrees wide everywhere, as their EPSG areas are.
int utm_code_at(const Eigen::Vector2d& degrees);

/// The geographic system WGS 84.
std::string wgs84_wkt();

}  // namespace stemslam::survey
