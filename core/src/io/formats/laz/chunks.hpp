// A chunk of LAZ starts with one plain record and with fresh models.
#pragma once

#include "formats/laz/laz.hpp"

namespace stemslam::laz {

inline constexpr std::size_t most_extra_bytes = 1024;      ///< of a point
inline constexpr std::size_t most_held_bytes = 1U << 30U;  ///< of compressed data in memory
/// Writers end a stream with a few bytes that the decoder may not need. More than that left over means damage, which
/// nothing else would show, as LAZ has no checksum.
inline constexpr std::size_t most_padding = 16;

/// Point formats 0 to 5: `count` points in one stream.
void read_pointwise_chunk(ByteReader& file, const LasRecords& records, std::uint64_t count, const LasPointSink& sink);

/// Point formats 6 to 10: a stream for each attribute. Returns the number of points, which is at most `most`.
std::uint64_t read_layered_chunk(ByteReader& file, const LasRecords& records, std::uint64_t most,
                                 const LasPointSink& sink);

}  // namespace stemslam::laz
