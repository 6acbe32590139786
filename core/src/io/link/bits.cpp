#include "link/bits.hpp"

#include <algorithm>

namespace stemslam {
namespace {

constexpr unsigned group_bits = 7;
constexpr unsigned width_bits = 6;
constexpr unsigned widest = 42;  // of the plain part of a Rice code; 2^42 mm spans all coordinates

/// A wider plain part costs a bit a value and halves the unary parts.
unsigned best_width(const std::vector<std::int64_t>& values, std::int64_t least) {
  const auto length = [&](unsigned width) {
    std::uint64_t sum = 0;
    for (const std::int64_t value : values) sum += width + (static_cast<std::uint64_t>(value - least) >> width);
    return sum;
  };
  unsigned width = 0;
  while (width < widest && length(width + 1) < length(width)) ++width;
  return width;
}

}  // namespace

void BitWriter::bits(std::uint64_t value, unsigned count) {
  for (unsigned bit = 0; bit < count; ++bit) {
    if (used_ == 8) bytes_ += '\0';
    used_ %= 8;
    bytes_.back() = static_cast<char>(static_cast<unsigned char>(bytes_.back()) | (value >> bit & 1U) << used_++);
  }
}

void BitWriter::natural(std::uint64_t value) {
  do {
    bits(value, group_bits);
    value >>= group_bits;
    bits(value > 0 ? 1 : 0, 1);
  } while (value > 0);
}

void BitWriter::integer(std::int64_t value) {
  const std::uint64_t doubled = static_cast<std::uint64_t>(value) << 1U;
  natural(value < 0 ? ~doubled : doubled);
}

void BitWriter::column(const std::vector<std::int64_t>& values) {
  if (values.empty()) return;
  const std::int64_t least = *std::min_element(values.begin(), values.end());
  const unsigned width = best_width(values, least);
  integer(least);
  bits(width, width_bits);
  for (const std::int64_t value : values) {
    const auto excess = static_cast<std::uint64_t>(value - least);
    for (std::uint64_t ones = excess >> width; ones > 0; --ones) bits(1, 1);
    bits(0, 1);
    bits(excess, width);
  }
}

std::uint64_t BitReader::checked(std::uint64_t value, std::uint64_t most) {
  failed_ = failed_ || value > most;
  return failed_ ? 0 : value;
}

std::uint64_t BitReader::bits(unsigned count) {
  std::uint64_t value = 0;
  const std::uint64_t available = checked(count, bits_left());
  for (unsigned bit = 0; bit < available; ++bit, ++at_) {
    value |= static_cast<std::uint64_t>(static_cast<unsigned char>(bytes_[at_ / 8]) >> at_ % 8 & 1U) << bit;
  }
  return value;
}

std::uint64_t BitReader::natural(std::uint64_t most) {
  std::uint64_t value = 0;
  for (unsigned shift = 0; shift < 64; shift += group_bits) {
    value |= bits(group_bits) << shift;
    if (bits(1) == 0) return checked(value, most);
  }
  failed_ = true;
  return 0;
}

std::int64_t BitReader::integer(std::int64_t largest) {
  const std::uint64_t code = natural(2 * static_cast<std::uint64_t>(largest));
  const auto half = static_cast<std::int64_t>(code / 2);
  return code % 2 == 0 ? half : -half - 1;
}

std::vector<std::int64_t> BitReader::column(std::size_t count, std::int64_t largest) {
  std::vector<std::int64_t> values(count);
  if (count == 0) return values;
  const std::int64_t least = integer(largest);
  const auto width = static_cast<unsigned>(checked(bits(width_bits), widest));
  const auto room = static_cast<std::uint64_t>(largest - least);
  for (std::int64_t& value : values) {
    std::uint64_t ones = 0;
    while (bits(1) == 1) ++ones;
    const std::uint64_t high = checked(ones, room >> width) << width;
    value = least + static_cast<std::int64_t>(checked(high | bits(width), room));
  }
  return values;
}

}  // namespace stemslam
