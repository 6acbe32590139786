// Lidar packets that are known but not read.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace stemslam {

/// The sensor that sends such a packet, as in "a Hesai sensor".
std::optional<std::string> other_sensor_of(std::string_view packet);

/// The same for a type of ROS message.
std::optional<std::string> other_sensor_of_type(std::string_view type);

/// Says that the packets of `sensor` are not read, and what to do instead.
std::string refusal_of_packets(const std::string& sensor);

}  // namespace stemslam
