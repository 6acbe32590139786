#pragma once

#include "stemslam/survey.hpp"

namespace stemslam {

/// Like `write_export` of the path as TUM, for one of the joined runs, counted from 0. Throws InputError.
void write_run_trajectory(std::ostream& out, const Run& runs, const MapResult& map, const Placement& placement,
                          std::size_t which);

}  // namespace stemslam
