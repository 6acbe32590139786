#pragma once

#include "formats/reading.hpp"

namespace stemslam {

/// Emits the frames of a table in order: by its frame column, else by its time column, else all rows as one frame.
void read_stem_table(ByteReader bytes, Reading& reading);

}  // namespace stemslam
