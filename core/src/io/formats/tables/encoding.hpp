#pragma once

#include "formats/byte_reader.hpp"

namespace stemslam {

/// Drops a byte-order mark and turns UTF-16 and UTF-32 into UTF-8. Legacy code pages pass as they are: they spell
/// numbers as UTF-8 does. Fails for a file that is not text.
ByteReader decoded_text(ByteReader bytes);

}  // namespace stemslam
