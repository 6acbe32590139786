// What a .stems packet of version 1 holds. docs/streaming.md gives the layout.
#pragma once

#include <string_view>

#include "stemslam/frames.hpp"

namespace stemslam {

struct Payload {
  std::uint32_t recording = 0;  ///< tells apart the packets of different recordings
  std::uint64_t sequence = 0;   ///< from 0
  std::optional<Frame> frame;   ///< with its odometry pose as the prior; nothing in the closing packet
};

/// Rounds the stems to `resolution` (m), their heights to twice that, and sorts them by x. Throws InputError for a
/// frame that cannot be packed.
std::string encode_payload(const Payload& payload, double resolution);

/// Nothing if the bytes are not a payload.
std::optional<Payload> decode_payload(std::string_view bytes);

}  // namespace stemslam
