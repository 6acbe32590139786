// The user's corrections, and the columns of tree lists.
#pragma once

#include "run/decisions.hpp"
#include "visits/correspondence.hpp"

namespace stemslam {

/// Finds the tree of an edit in a project that has the earlier edits applied. Throws InputError.
TreeEdit resolve_edit(const Edit& edit, const ProjectData& edited);

/// Gives the trees the columns of the lists that they come from.
void apply_lists(const std::vector<MappedList>& lists, std::vector<Tree>& trees);
/// Adds and removes trees.
void apply_presence(const TreeEdit& edit, ProjectData& project);
/// Sets the values of every edit, once all trees are there. `first_added` is the id of the first added tree.
void apply_values(const std::vector<TreeEdit>& edits, int first_added, ProjectData& project);

/// Appends the lists and edits of an earlier project, for the trees of a new map. Both are unedited.
void carry_edits(const ProjectData& earlier, const Correspondence& correspondence, bool is_earlier_visit,
                 ProjectData& project);

}  // namespace stemslam
