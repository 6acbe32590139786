// UDP datagrams out of link-layer packets.
#pragma once

#include <bitset>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>

namespace stemslam {

/// Sensors leave the factory with one IP address, so the port and the hardware address tell them apart too.
struct Sender {
  std::uint64_t hardware = 0;  ///< 0 where the link layer has no address
  std::uint32_t address = 0;   ///< IPv4
  std::uint16_t port = 0;      ///< that it sends to

  bool operator==(const Sender&) const = default;
  /// "192.168.1.201:2368"
  [[nodiscard]] std::string name() const;
};

struct Datagram {
  double time = 0;  ///< s since 1970, by the recording computer's clock
  Sender sender;
  std::string_view payload;  ///< valid until the next call
};

/// Joins IPv4 fragments (RFC 791), which may come in any order and more than once.
class DatagramAssembler {
 public:
  /// `link` is tcpdump's link type. Nothing for other traffic, and until a datagram is whole.
  std::optional<Datagram> add(std::uint32_t link, std::string_view packet, double time);

 private:
  static constexpr std::size_t unit = 8;  ///< bytes; fragments begin at multiples of it
  static constexpr std::size_t longest = 1U << 16U;

  struct Partial {
    std::uint64_t key = 0;  ///< source address and identification
    double time = 0;
    std::string bytes;
    std::bitset<longest / unit> received;
    std::size_t length = 0;  ///< known once the last fragment has come
  };

  std::optional<std::string_view> joined(std::string_view header, std::string_view body, double time);

  std::deque<Partial> partials_;
  std::string whole_;
};

}  // namespace stemslam
