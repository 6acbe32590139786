// The volume of a stem over bark.
#pragma once

#include <span>

#include "stemslam/result.hpp"

namespace stemslam::measurement {

/// For the trees with a DBH: models the heights that are missing, where the others allow, and then sets the volume
/// and its uncertainty of every tree with a height.
void add_heights_and_volumes(std::span<Tree> trees, double breast_height);

}  // namespace stemslam::measurement
