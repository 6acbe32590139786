#pragma once

#include "io/reading.hpp"

namespace stemslam {

/// Tells a file's format from its first bytes, or else its name, and emits its frames.
void read_file(ByteReader file, Reading& reading);

}  // namespace stemslam
