#pragma once

#include <memory>

#include "formats/sensors/ouster_metadata.hpp"
#include "formats/sensors/packet_decoder.hpp"

namespace stemslam {

/// A decoder by the first of `metadata` that describes `packet`, or none. Its points are in Ouster's sensor frame.
std::unique_ptr<PacketDecoder> ouster_decoder(const std::vector<OusterMetadata>& metadata, std::string_view packet,
                                              Reading& reading);

}  // namespace stemslam
