#include "formats/sensors/datagrams.hpp"

#include <algorithm>
#include <cmath>

#include "formats/binary.hpp"

namespace stemslam {
namespace {

constexpr std::endian network = std::endian::big;

struct LinkHeader {
  std::size_t length = 0;
  std::optional<std::size_t> type_at{};    ///< of the EtherType
  std::optional<std::size_t> sender_at{};  ///< of the hardware address
};

std::optional<LinkHeader> link_header(std::uint32_t link) {
  switch (link) {
    case 0:  // loopback
    case 108:
      return LinkHeader{4};
    case 1:  // Ethernet
      return LinkHeader{14, 12, 6};
    case 101:  // bare IP
    case 228:
      return LinkHeader{0};
    case 113:  // Linux, all interfaces
      return LinkHeader{16, 14, 6};
    case 276:
      return LinkHeader{20, 0, 12};
    default:
      return std::nullopt;
  }
}

/// What follows the link header and any number of VLAN tags (IEEE 802.1Q and 802.1ad).
std::string_view past_link_header(const LinkHeader& header, std::string_view packet) {
  constexpr std::size_t tag_bytes = 4;
  std::uint16_t type = header.type_at ? load<std::uint16_t>(packet, *header.type_at, network) : 0;
  packet.remove_prefix(header.length);
  while ((type == 0x8100 || type == 0x88A8 || type == 0x9100) && packet.size() >= tag_bytes) {
    type = load<std::uint16_t>(packet, 2, network);
    packet.remove_prefix(tag_bytes);
  }
  return packet;
}

}  // namespace

std::string Sender::name() const {
  std::string text;
  for (const unsigned shift : {24U, 16U, 8U, 0U}) {
    text += std::to_string(address >> shift & 0xFFU) + (shift > 0 ? "." : ":");
  }
  return text + std::to_string(port);
}

std::optional<std::string_view> DatagramAssembler::joined(std::string_view header, std::string_view body, double time) {
  constexpr std::size_t most_partials = 64;
  constexpr double lifetime = 1;  // s; the identification comes round again
  const auto flags = load<std::uint16_t>(header, 6, network);
  const bool more = (flags & 0x2000U) != 0;
  const std::size_t offset = unit * (flags & 0x1FFFU);
  if (!more && offset == 0) return body;

  const std::size_t total = load<std::uint16_t>(header, 2, network);
  if (total < header.size() || total - header.size() > body.size()) return std::nullopt;
  body = body.substr(0, total - header.size());  // Ethernet pads a short fragment
  const std::size_t end = offset + body.size();
  if (end > longest) return std::nullopt;

  while (!partials_.empty() && (partials_.size() > most_partials || std::abs(time - partials_[0].time) > lifetime)) {
    partials_.pop_front();
  }
  const std::uint64_t key =
      std::uint64_t{load<std::uint32_t>(header, 12)} << 16U | std::uint64_t{load<std::uint16_t>(header, 4)};
  auto partial = std::find_if(partials_.begin(), partials_.end(), [&](const Partial& open) { return open.key == key; });
  if (partial == partials_.end()) partial = partials_.insert(partial, {key, time, {}, {}, 0});

  if (partial->bytes.size() < end) partial->bytes.resize(end);
  partial->bytes.replace(offset, body.size(), body);
  for (std::size_t at = offset; at < end; at += unit) partial->received.set(at / unit);
  if (!more) partial->length = end;
  if (partial->length != partial->bytes.size() || partial->received.count() * unit < partial->length)
    return std::nullopt;
  whole_ = std::move(partial->bytes);
  partials_.erase(partial);
  return whole_;
}

std::optional<Datagram> DatagramAssembler::add(std::uint32_t link, std::string_view packet, double time) {
  constexpr std::size_t ip_header = 20;
  constexpr std::size_t udp_header = 8;
  constexpr std::uint8_t udp_protocol = 17;
  const std::optional<LinkHeader> header = link_header(link);
  if (!header || packet.size() < header->length + ip_header) return std::nullopt;
  const std::string_view ip = past_link_header(*header, packet);
  if (ip.size() < ip_header || load<std::uint8_t>(ip, 0) >> 4U != 4 || load<std::uint8_t>(ip, 9) != udp_protocol) {
    return std::nullopt;
  }
  const std::size_t start = 4 * static_cast<std::size_t>(load<std::uint8_t>(ip, 0) & 0xFU);
  if (start < ip_header || start > ip.size()) return std::nullopt;
  const std::optional<std::string_view> udp = joined(ip.substr(0, start), ip.substr(start), time);
  if (!udp || udp->size() < udp_header) return std::nullopt;
  const std::size_t length = load<std::uint16_t>(*udp, 4, network);
  if (length < udp_header) return std::nullopt;

  const std::uint64_t hardware =
      header->sender_at ? load<std::uint64_t>(packet, *header->sender_at, network) >> 16U : 0;
  const Sender sender{hardware, load<std::uint32_t>(ip, 12, network), load<std::uint16_t>(*udp, 2, network)};
  return Datagram{time, sender, udp->substr(udp_header, length - udp_header)};
}

}  // namespace stemslam
