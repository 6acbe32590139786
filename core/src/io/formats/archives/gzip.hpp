#pragma once

#include "formats/byte_reader.hpp"

namespace stemslam {

/// Unpacks a gzip file as it is read; any other file passes as it is.
ByteReader unpacked(ByteReader bytes);

/// Unpacks a bare deflate stream as it is read, and fails at its end unless the data has the CRC-32 `checksum`.
/// `inflate_padding` bytes of any value must follow the stream.
ByteReader inflated(ByteReader bytes, std::uint32_t checksum);
inline constexpr std::size_t inflate_padding = 4;

}  // namespace stemslam
