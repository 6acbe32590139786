#pragma once

#include "formats/reading.hpp"

namespace stemslam {

/// Emits the sweeps of one lidar topic from the parts of a recording, in order. Ouster's metadata may be among them.
void read_bag_sweeps(std::vector<Source> files, Reading& reading);

}  // namespace stemslam
