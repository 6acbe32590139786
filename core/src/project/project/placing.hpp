// Keeps a project in real coordinates while its reference, its CRS or its map changes.
#pragma once

#include "run/decisions.hpp"

namespace stemslam {

/// Projects the reference to the named CRS and fits the unadjusted map to it. The project changes only if that
/// places it.
Placement place_project(ProjectData& project, const Reference& reference);

/// Takes a placement and forgets the reference. The map stays adjusted only under the placement that adjusted it.
void take_placement(ProjectData& project, Placement placement);

/// Gives a new map the placement and the located path of an earlier one, whose frames it has from `first_frame` on.
void carry_places(const ProjectData& earlier, std::size_t first_frame, ProjectData& project);

/// The system that the outputs are in.
CoordinateSystem crs_of(const ProjectData& project);

/// The placement, with that system as its `crs`.
Placement labelled_placement(const ProjectData& project);

}  // namespace stemslam
