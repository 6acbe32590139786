#pragma once

#include "stemslam/frames.hpp"
#include "stemslam/settings.hpp"

namespace stemslam {

/// Throws InputError for a run that cannot give a map and for settings out of range.
void check_input(const Run& run, const Settings& settings);

}  // namespace stemslam
