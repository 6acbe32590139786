#pragma once

#include "formats/reading.hpp"

namespace stemslam {

/// Emits the sweeps of one sensor from the parts of a packet capture, in order. Ouster's metadata may be among them.
void read_capture_sweeps(std::vector<Source> files, Reading& reading);

}  // namespace stemslam
