// From an input to a part of a project's map.
#pragma once

#include "pipeline/together.hpp"
#include "stemslam/project.hpp"

namespace stemslam {

Part read_part(Input input, const SweepObserver& observer);

/// Whether it says anything of its trees. Bare positions are more likely one frame of a recording, given by mistake.
bool is_tree_list(const TreeList& list);

/// Lets a run of one frame be a map by itself.
void make_stem_map(Part& part);

}  // namespace stemslam
