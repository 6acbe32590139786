// UDP datagrams out of a packet capture, classic pcap or pcapng.
#pragma once

#include <bit>

#include "formats/byte_reader.hpp"
#include "formats/sensors/datagrams.hpp"

namespace stemslam {

bool is_capture(std::string_view start);

class Capture {
 public:
  explicit Capture(ByteReader& bytes);

  /// Passes over all other traffic. Nothing at the end, or where the file breaks off.
  std::optional<Datagram> next();
  /// Recorders that are switched off leave a cut record, which is no reason to refuse the rest.
  [[nodiscard]] bool broke_off() const { return broke_off_; }

 private:
  struct Interface {
    std::uint32_t link = 0;
    double ticks_a_second = 1e6;
  };
  struct Packet {
    double time = 0;
    std::uint32_t link = 0;
    std::string_view bytes;
  };

  std::optional<std::string_view> take(std::size_t count);
  std::optional<Packet> next_record();
  std::optional<Packet> next_block();
  void add_interface(std::string_view body);

  ByteReader& bytes_;
  bool blocks_;  ///< pcapng
  std::endian order_ = std::endian::little;
  std::vector<Interface> interfaces_;
  DatagramAssembler assembler_;
  bool broke_off_ = false;
};

}  // namespace stemslam
