#pragma once

#include "stemslam/result.hpp"

namespace stemslam {

/// Sets the `felled_frame` of the trees that vanish during a run, or between one run and the next.
void mark_felled(const Run& runs, MapResult& map);

}  // namespace stemslam
