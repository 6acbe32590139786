// A saved result in the place of a recording.
#pragma once

#include "run/decisions.hpp"

namespace stemslam {

/// Opens the sources if they are one saved result. Otherwise they can still be read from their start.
std::optional<ProjectData> open_if_saved(std::vector<Source>& sources);

/// The runs that it was made from, with its points and the diameters that they gave.
Run runs_of(const ProjectData& saved);

/// The standing trees, of the placed piece if the map is placed, in map coordinates.
std::vector<Eigen::Vector3d> standing_stems(const ProjectData& project);

/// Throws InputError for a run of several frames.
void require_stem_map(const Run& run, const std::string& name);

}  // namespace stemslam
