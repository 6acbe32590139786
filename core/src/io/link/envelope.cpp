#include "link/envelope.hpp"

#include "formats/binary.hpp"
#include "support/crc32.hpp"

namespace stemslam {
namespace {

constexpr std::size_t version_at = 4;  // one byte, then three of length
constexpr std::size_t header_check_at = 8;
constexpr std::size_t header_bytes = 10;
constexpr std::size_t checksum_bytes = 4;
constexpr std::size_t longest_payload = (1U << 20U) - 1;

std::uint16_t header_check(std::string_view bytes) {
  return static_cast<std::uint16_t>(crc32_of(bytes.substr(0, header_check_at)));
}

/// The header has a check of its own, so that a damaged length cannot make a live reader wait.
std::optional<std::size_t> payload_length(std::string_view bytes) {
  if (bytes.size() < header_bytes || !bytes.starts_with(packet_mark)) return std::nullopt;
  const std::size_t length = load<std::uint32_t>(bytes, version_at) >> 8U;
  const bool sound = load<std::uint16_t>(bytes, header_check_at) == header_check(bytes) && length <= longest_payload;
  return sound ? std::optional(length) : std::nullopt;
}

bool is_whole(std::string_view packet, std::size_t length) {
  const std::size_t end = header_bytes + length;
  return packet.size() == end + checksum_bytes && load<std::uint32_t>(packet, end) == crc32_of(packet.substr(0, end));
}

}  // namespace

std::string wrap_packet(std::string_view payload, unsigned version) {
  if (payload.size() > longest_payload) throw InputError("a frame is too large for a .stems packet of 1 MiB");
  std::string packet(packet_mark);
  store(packet, static_cast<std::uint32_t>(payload.size() << 8U | version));
  store(packet, header_check(packet));
  packet += payload;
  store(packet, crc32_of(packet));
  return packet;
}

bool has_packet_header(std::string_view bytes) {
  for (std::size_t at = bytes.find(packet_mark); at != std::string_view::npos; at = bytes.find(packet_mark, at + 1)) {
    if (payload_length(bytes.substr(at))) return true;
  }
  return false;
}

void check_claimed_version(const ByteReader& file, std::string_view start) {
  if (start.size() <= version_at || !start.starts_with(packet_mark)) return;
  const unsigned version = load<std::uint8_t>(start, version_at);
  if (version != stream_version) {
    file.fail("the stream has .stems version " + std::to_string(version) + ", but this stemslam reads only version " +
              std::to_string(stream_version) + "; use a newer release");
  }
}

Unwrapped next_packet(ByteReader& file) {
  Unwrapped result;
  for (; !file.at_end(); file.skip(1), ++result.skipped_bytes) {
    const std::optional<std::size_t> length = payload_length(file.peek(header_bytes));
    if (!length) continue;
    const std::size_t size = header_bytes + *length + checksum_bytes;
    if (!is_whole(file.peek(size), *length)) continue;
    const std::string_view packet = file.take(size);
    check_claimed_version(file, packet);
    result.payload = packet.substr(header_bytes, *length);
    break;
  }
  return result;
}

}  // namespace stemslam
