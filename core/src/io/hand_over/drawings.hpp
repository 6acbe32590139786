// The report's pictures, as HTML with inline SVG.
#pragma once

#include "run/decisions.hpp"

namespace stemslam {

/// What the stand table counts, from above, with a legend. North is up once it is known.
std::string stand_drawing(const ProjectData& project, const Inventory& inventory, const CoordinateSystem& crs);

/// Stems in each diameter class, with the removed part of each apart.
std::string diameter_drawing(const Inventory& stand, const Inventory* removed);

/// Our values against the field's, about the line on which they are equal. Each pair is the field's and ours.
std::string scatter_drawing(const std::vector<Eigen::Vector2d>& pairs, const std::string& quantity);

}  // namespace stemslam
