// The sweeps of a recording as its reader gives them, before anything is made of them.
#pragma once

#include "formats/binary.hpp"
#include "formats/file_set.hpp"
#include "formats/formats.hpp"
#include "formats/helpers.hpp"

namespace stemslam {

struct Sweeps : std::vector<Sweep> {
  std::string notes;
  std::string warnings;
  std::vector<ImuSample> imu;
  ImuMount mount;
};

inline Source stored(const std::string& name) { return source_from_bytes(name, fixture(name)); }

inline Sweeps sweeps_of(std::vector<Source> files, const ReadSettings& settings) {
  Sweeps sweeps;
  Reading reading(
      settings, true, {},
      [&](Sweep sweep, Declared declared) {
        REQUIRE((declared.content == Content::sweep && declared.in_metres));
        sweeps.push_back(std::move(sweep));
      },
      [&](const Record& record) {
        if (const auto* sample = std::get_if<ImuSample>(&record)) sweeps.imu.push_back(*sample);
        if (const auto* mount = std::get_if<ImuMount>(&record)) sweeps.mount = *mount;
      });
  select_frame_files(files, reading);
  if (is_sensor_recording(files)) {
    read_sensor_recording(std::move(files), reading);
  } else {
    read_file(ByteReader(files.at(0)), reading);
  }
  sweeps.notes = joined(reading.remarks().notes, "\n");
  sweeps.warnings = joined(reading.remarks().warnings, "\n");
  return sweeps;
}

inline Sweeps sweeps_of(std::vector<Source> files, const std::string& topic = "") {
  return sweeps_of(std::move(files), ReadSettings{.topic = topic});
}

/// "100.1: 1 2 3 at 0, 4 5 -6 at 0.0312; ...", to four decimals.
inline std::string spelled(const Sweeps& sweeps) {
  const auto rounded = [](double value) { return shortest(std::round(value * 1e4) / 1e4 + 0.0); };
  std::vector<std::string> parts;
  for (const Sweep& sweep : sweeps) {
    std::vector<std::string> points;
    for (const Eigen::Vector3d& point : sweep.points) {
      points.push_back(joined({rounded(point.x()), rounded(point.y()), rounded(point.z()), "at",
                               rounded(sweep.point_times.at(points.size()))},
                              " "));
    }
    parts.push_back(rounded(sweep.time.value()) + ": " + joined(points, ", "));
  }
  return joined(parts, "; ");
}

/// An Ethernet capture, as tcpdump writes it.
struct CaptureWriter {
  std::string bytes = fixture("classic.pcap").substr(0, 24);  ///< big-endian, in nanoseconds
  std::string tags;
  char hardware = 1;
  std::uint16_t port = 2368;
  std::uint16_t identification = 0;

  /// The IP packets of a datagram, with at most `most` bytes of it in each.
  std::vector<std::string> fragments(const std::string& payload, std::size_t most = 1480) {
    constexpr std::endian big = std::endian::big;
    std::string udp;
    for (const std::size_t word : {std::size_t{port}, std::size_t{port}, payload.size() + 8, std::size_t{0}}) {
      store(udp, static_cast<std::uint16_t>(word), big);
    }
    udp += payload;
    std::vector<std::string> packets;
    ++identification;
    for (std::size_t at = 0; at < udp.size(); at += most) {
      const std::string part = udp.substr(at, most);
      std::string ip{'\x45', 0};
      store(ip, static_cast<std::uint16_t>(20 + part.size()), big);
      store(ip, identification, big);
      store(ip, static_cast<std::uint16_t>(at / 8 + (at + most < udp.size() ? 0x2000 : 0)), big);
      for (const std::uint32_t word : {0x40110000U, 0xC0A801C9U, 0xFFFFFFFFU}) store(ip, word, big);
      packets.push_back(ip + part);
    }
    return packets;
  }

  /// `time` is in seconds after 1000.
  void add_ip(const std::string& ip, double time) {
    const std::string packet = std::string(6, '\xFF') + std::string(6, hardware) + tags + std::string{8, 0} + ip;
    for (const double word : {1000.0, 1e9 * time, 1.0 * packet.size(), 1.0 * packet.size()}) {
      store(bytes, static_cast<std::uint32_t>(word), std::endian::big);
    }
    bytes += packet;
  }

  void add(const std::string& payload, double time) {
    for (const std::string& ip : fragments(payload)) add_ip(ip, time);
  }

  [[nodiscard]] Source source(const std::string& name = "in.pcap") const { return source_from_bytes(name, bytes); }
};

}  // namespace stemslam
