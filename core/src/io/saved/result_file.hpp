#pragma once

#include "run/decisions.hpp"

namespace stemslam {

/// `crs` is the system that the placement is in, where only the user's naming tells it.
std::string save_project(const ProjectData& project, const std::string& crs);

/// Throws like `open_result`. The run has the points of the map's cloud. A file that holds only a result gets the
/// decisions that the result implies.
ProjectData open_project(Source source);

}  // namespace stemslam
