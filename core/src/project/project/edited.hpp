// A project's map as its user has corrected and bounded it.
#pragma once

#include "run/decisions.hpp"

namespace stemslam {

/// Applies the tree lists, the boundary, the edits and the field list. What no longer applies gives a warning.
ProjectData edited_project(const ProjectData& project);

/// The boundary as a project keeps it. Throws like `Project::set_boundary`.
Boundary boundary_to_keep(const ProjectData& project, Boundary boundary);

/// For a project that was projected anew: a boundary in the metres of its `earlier` CRS goes to degrees.
void reproject_boundary(const CoordinateSystem& earlier, ProjectData& project);

/// Gives a new map those decisions of an earlier project, whose frames it has from `first_frame` on.
void carry_field_work(const ProjectData& earlier, std::size_t first_frame, bool with_lists, ProjectData& project);

/// Ties the rows of a list to the trees of the frame that was read from it.
void add_mapped_list(TreeList list, std::size_t frame, ProjectData& project);

}  // namespace stemslam
