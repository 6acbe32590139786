#pragma once

#include <optional>

#include "formats/byte_reader.hpp"

namespace stemslam {

bool starts_like_zstd(std::string_view start);

/// Unpacks the next `length` bytes of `packed` as they are read, and never takes more of them. `method` is "zstd",
/// "lz4" (the frame format), "bz2", or "none" or "". The source throws Damage where the data is damaged or unpacks to
/// more than `most` bytes, and simply ends where it is cut short. Throws InputError if this build lacks the library.
Source decompressed(ByteReader& packed, std::uint64_t length, std::string_view method, std::uint64_t most);

/// Throws an InputError that says which Debian package a build needs in order to read `what`.
[[noreturn]] void fail_for_missing_library(const std::string& file, const std::string& what,
                                           const std::string& package);

}  // namespace stemslam
