#pragma once

#include <cmath>
#include <type_traits>

#include "formats/binary.hpp"
#include "formats/byte_reader.hpp"

namespace stemslam {

/// The next number of a stored cloud. Those with a fraction are lengths or factors, and so far below 2e8.
template <class Number>
Number take_number(ByteReader& bytes) {
  const auto number = load<Number>(bytes.take_whole(sizeof(Number), "the stored cloud"), 0);
  if constexpr (std::is_floating_point_v<Number>) {
    if (!(std::abs(number) < 2e8)) bytes.fail("the stored cloud is damaged");
  }
  return number;
}

}  // namespace stemslam
