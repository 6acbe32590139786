// Numbers in binary files.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>

namespace stemslam {

template <class Number>
Number load(std::string_view bytes, std::size_t at, std::endian order = std::endian::little) {
  if (at + sizeof(Number) > bytes.size()) throw std::out_of_range("a reader looked beyond its record");
  if (order == std::endian::native) {
    Number number;
    std::memcpy(&number, bytes.data() + at, sizeof(Number));
    return number;
  }
  std::array<char, sizeof(Number)> raw{};
  std::reverse_copy(bytes.data() + at, bytes.data() + at + sizeof(Number), raw.begin());
  return std::bit_cast<Number>(raw);
}

template <class Number>
void store(std::string& bytes, Number value, std::endian order = std::endian::little) {
  auto raw = std::bit_cast<std::array<char, sizeof(Number)>>(value);
  if (order != std::endian::native) std::reverse(raw.begin(), raw.end());
  bytes.append(raw.data(), raw.size());
}

}  // namespace stemslam
