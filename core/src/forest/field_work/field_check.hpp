// Our trees against a field crew's list.
#pragma once

#include "run/decisions.hpp"

namespace stemslam {

/// Matches the list to the standing trees by its pattern, and compares the pairs. Then each paired tree takes the
/// list's number and species, and its height unless `names_only`. `Tree::counted` must be up to date.
FieldCheck apply_field_list(const TreeList& list, bool names_only, const Run& run, MapResult& map);

}  // namespace stemslam
