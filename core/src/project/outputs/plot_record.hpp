#pragma once

#include "hand_over/hand_over.hpp"
#include "run/decisions.hpp"

namespace stemslam {

/// For a project with its edits applied.
PlotRecord record_of(const std::string& name, const ProjectData& project);

/// As a client reads it: a sentence, without the clauses that advise on settings and commands. It may be empty.
std::string without_advice(const Message& message);

}  // namespace stemslam
