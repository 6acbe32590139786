// The one table of outputs.
#pragma once

#include "run/decisions.hpp"
#include "stemslam/project.hpp"

namespace stemslam {

/// Whether trees were felled or a limit is set.
bool has_thinning(const ProjectData& project);

/// As the members of `Project`.
std::vector<Output> outputs_of(const ProjectData& project);
void write_output(const ProjectData& project, const std::string& name, std::ostream& out);

}  // namespace stemslam
