#pragma once

#include <cstdint>
#include <string_view>

namespace stemslam {

/// The CRC-32 of gzip, zip, MCAP and our own files, continued from the checksum of the bytes `before`.
std::uint32_t crc32_of(std::string_view bytes, std::uint32_t before = 0);

}  // namespace stemslam
