#include "io/formats.hpp"

#include "io/archives/gzip.hpp"
#include "io/tables/stem_table.hpp"

namespace stemslam {

void read_file(ByteReader file, Reading& reading) { read_stem_table(unpacked(std::move(file)), reading); }

}  // namespace stemslam
