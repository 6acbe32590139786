// LAZ, which is LAS with compressed points. COPC is LAZ whose chunks are the nodes of an octree.
#pragma once

#include <functional>

#include "formats/byte_reader.hpp"
#include "formats/laz/record.hpp"

namespace stemslam {

using LasPointSink = std::function<void(const LasPoint&)>;

/// Decodes the points in order, from the start of the point data. `description` is the content of the LASzip record.
void read_laz_points(ByteReader& file, std::string_view description, const LasRecords& records,
                     const LasPointSink& sink);

}  // namespace stemslam
