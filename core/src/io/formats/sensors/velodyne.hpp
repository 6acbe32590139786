#pragma once

#include <memory>

#include "formats/sensors/packet_decoder.hpp"

namespace stemslam {

inline constexpr std::size_t velodyne_packet_bytes = 1206;

/// Whether it is laid out like a data packet of the VLP-16, the VLP-32C and the HDL-32E.
bool is_velodyne_packet(std::string_view packet);

/// Tells the model from the first packets. `place` names them in messages.
std::unique_ptr<PacketDecoder> velodyne_decoder(Reading& reading, std::string place);

}  // namespace stemslam
