#include "formats/sensors/capture.hpp"

#include <cmath>

#include "formats/binary.hpp"
#include "formats/sensors/recording_limits.hpp"

namespace stemslam {
namespace {

constexpr std::uint32_t microsecond_mark = 0xA1B2C3D4;
constexpr std::uint32_t nanosecond_mark = 0xA1B23C4D;
constexpr std::uint32_t section_block = 0x0A0D0D0A;
constexpr std::uint32_t section_order_mark = 0x1A2B3C4D;
constexpr std::uint32_t interface_block = 1;
constexpr std::uint32_t packet_block = 6;

bool is_classic_mark(std::uint32_t mark) { return mark == microsecond_mark || mark == nanosecond_mark; }

}  // namespace

bool is_capture(std::string_view start) {
  if (start.size() < 12) return false;
  const auto marked = [&](std::endian order) {
    const auto mark = load<std::uint32_t>(start, 0, order);
    return is_classic_mark(mark) ||
           (mark == section_block && load<std::uint32_t>(start, 8, order) == section_order_mark);
  };
  return marked(std::endian::little) || marked(std::endian::big);
}

Capture::Capture(ByteReader& bytes) : bytes_(bytes), blocks_(load<std::uint32_t>(bytes.peek(4), 0) == section_block) {
  if (blocks_) return;
  const std::string_view header = bytes.take_whole(24, "the pcap header");
  if (!is_classic_mark(load<std::uint32_t>(header, 0))) order_ = std::endian::big;
  const bool nanoseconds = load<std::uint32_t>(header, 0, order_) == nanosecond_mark;
  interfaces_.push_back({load<std::uint32_t>(header, 20, order_) & 0xFFFFU, nanoseconds ? 1e9 : 1e6});
}

std::optional<std::string_view> Capture::take(std::size_t count) {
  const std::string_view bytes = count <= limits::capture_record_bytes ? bytes_.take(count) : std::string_view();
  broke_off_ = bytes.size() < count;
  return broke_off_ ? std::nullopt : std::optional(bytes);
}

std::optional<Capture::Packet> Capture::next_record() {
  const auto header = take(16);
  if (!header) return std::nullopt;
  const Interface interface = interfaces_.front();
  const double time =
      load<std::uint32_t>(*header, 0, order_) + load<std::uint32_t>(*header, 4, order_) / interface.ticks_a_second;
  const auto bytes = take(load<std::uint32_t>(*header, 8, order_));
  return bytes ? std::optional(Packet{time, interface.link, *bytes}) : std::nullopt;
}

void Capture::add_interface(std::string_view body) {
  constexpr std::uint16_t resolution_option = 9;
  Interface interface { load<std::uint16_t>(body, 0, order_) };
  for (std::size_t at = 8; at + 5 <= body.size(); at += 4 + (load<std::uint16_t>(body, at + 2, order_) + 3U) / 4 * 4) {
    if (load<std::uint16_t>(body, at, order_) != resolution_option) continue;
    const auto power = load<std::uint8_t>(body, at + 4);
    interface.ticks_a_second = std::pow(power < 0x80 ? 10.0 : 2.0, power & 0x7FU);
  }
  interfaces_.push_back(interface);
}

std::optional<Capture::Packet> Capture::next_block() {
  constexpr std::size_t frame_bytes = 12;  // type, length, and the length again at the end
  constexpr std::size_t packet_header = 20;
  const std::string_view start = bytes_.peek(frame_bytes);
  if (is_capture(start)) {
    order_ = load<std::uint32_t>(start, 8) == section_order_mark ? std::endian::little : std::endian::big;
    interfaces_.clear();
  }
  const std::size_t length = start.size() == frame_bytes ? load<std::uint32_t>(start, 4, order_) : 0;
  const auto block = take(length < frame_bytes ? limits::capture_record_bytes + 1 : length);
  if (!block) return std::nullopt;
  const auto type = load<std::uint32_t>(*block, 0, order_);
  const std::string_view body = block->substr(8, length - frame_bytes);
  if (type == interface_block && body.size() >= 8) add_interface(body);
  if (type != packet_block || body.size() < packet_header) return std::nullopt;
  const auto word = [&](std::size_t index) { return load<std::uint32_t>(body, 4 * index, order_); };
  if (word(0) >= interfaces_.size()) return std::nullopt;
  const Interface interface = interfaces_[word(0)];
  return Packet{(0x1p32 * word(1) + word(2)) / interface.ticks_a_second, interface.link,
                body.substr(packet_header, word(3))};
}

std::optional<Datagram> Capture::next() {
  while (!broke_off_ && !bytes_.at_end()) {
    const std::optional<Packet> packet = blocks_ ? next_block() : next_record();
    if (!packet) continue;
    if (const auto datagram = assembler_.add(packet->link, packet->bytes, packet->time)) return datagram;
  }
  return std::nullopt;
}

}  // namespace stemslam
