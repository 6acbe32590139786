// The frame about each .stems packet. It is the same in every version, so that a reader can tell a version that it
// does not know from damage.
#pragma once

#include "formats/byte_reader.hpp"

namespace stemslam {

inline constexpr std::string_view packet_mark = "\x89STM";
inline constexpr unsigned stream_version = 1;

std::string wrap_packet(std::string_view payload, unsigned version = stream_version);

/// Whether a sound packet header occurs anywhere in `bytes`.
bool has_packet_header(std::string_view bytes);

struct Unwrapped {
  std::optional<std::string_view> payload;  ///< nothing at the end of the file; valid until it is read again
  std::uint64_t skipped_bytes = 0;          ///< of damage before it
};

/// The next packet whose checksums hold. Fails if it has an unknown version.
Unwrapped next_packet(ByteReader& file);

/// Fails if `start`, from a file without one sound packet, claims an unknown version.
void check_claimed_version(const ByteReader& file, std::string_view start);

}  // namespace stemslam
