#include "formats/sensors/other_packets.hpp"

#include <array>
#include <utility>

#include "formats/binary.hpp"
#include "formats/sensors/velodyne.hpp"

namespace stemslam {

std::optional<std::string> other_sensor_of(std::string_view packet) {
  constexpr std::size_t shortest_packet = 500;
  constexpr std::size_t pandar40_block = 124;
  if (packet.size() < shortest_packet) return std::nullopt;
  if (packet.size() == velodyne_packet_bytes) {
    // Each bank of 32 lasers has its own flag.
    if (packet.substr(200, 2) == "\xFF\xCC") return "a Velodyne VLS-128";
    if (packet.substr(100, 2) == "\xFF\xDD") return "a Velodyne HDL-64E";
  }
  if (packet.starts_with("\xEE\xFF")) return "a Hesai sensor";
  if (packet.starts_with("\xFF\xEE") && packet.substr(pandar40_block, 2) == "\xFF\xEE") return "a Hesai sensor";
  if (packet.starts_with("\x55\xAA")) return "a RoboSense sensor";
  // Livox's second protocol starts with version 0 and the length; its first has version 5 and 18 bytes of header.
  const bool livox = (packet[0] == 0 && load<std::uint16_t>(packet, 1) == packet.size()) ||
                     (packet[0] == 5 && (packet.size() == 1318 || packet.size() == 1362));
  if (livox) return "a Livox sensor";
  return std::nullopt;
}

std::optional<std::string> other_sensor_of_type(std::string_view type) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 5> packages{{{"pandar_", "a Hesai sensor"},
                                                                                   {"hesai_", "a Hesai sensor"},
                                                                                   {"rslidar_", "a RoboSense sensor"},
                                                                                   {"robosense_", "a RoboSense sensor"},
                                                                                   {"lslidar_", "a Leishen sensor"}}};
  for (const auto& [start, sensor] : packages) {
    if (type.starts_with(start)) return std::string(sensor);
  }
  return std::nullopt;
}

std::string refusal_of_packets(const std::string& sensor) {
  return "the packets of " + sensor +
         " are not read; play them through the sensor's ROS driver and record its PointCloud2 topic, or export the "
         "sweeps as PCD, PLY or LAS with its maker's software";
}

}  // namespace stemslam
