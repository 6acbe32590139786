// Rows that are written as they come.
#pragma once

#include "stemslam/locate.hpp"

namespace stemslam {

inline constexpr std::string_view locations_header = "frame,stamp,status,inliers,rmse\n";
std::string locations_row(const LocatedFrame& frame);

}  // namespace stemslam
