// What the core takes from C++20 and Debian's Emscripten, with libc++ 13, lacks. Included before every source.
#pragma once

#include <version>

#if _LIBCPP_VERSION < 14000

#include <charconv>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace std {

template <class To, class From>
constexpr To bit_cast(const From& from) noexcept {
  return __builtin_bit_cast(To, from);
}

/// Fixed or scientific only.
inline to_chars_result to_chars(char* first, char* last, double value, chars_format format, int precision) {
  const int length = snprintf(first, last - first, format == chars_format::fixed ? "%.*f" : "%.*e", precision, value);
  if (length < 0 || length >= last - first) return {last, errc::value_too_large};
  return {first + length, errc{}};
}

/// The fewest digits that read back as `value`.
inline to_chars_result to_chars(char* first, char* last, double value, chars_format format) {
  constexpr int most_digits = 17;
  char scientific[32];
  int decimals = -1;
  do {
    snprintf(scientific, sizeof scientific, "%.*e", ++decimals, value);
  } while (decimals + 1 < most_digits && strtod(scientific, nullptr) != value);
  const char* mark = strchr(scientific, 'e');
  const int exponent = mark != nullptr ? atoi(mark + 1) : 0;
  const bool fixed =
      format == chars_format::fixed || (format == chars_format::general && exponent >= -4 && exponent < 6);
  if (!fixed) return to_chars(first, last, value, chars_format::scientific, decimals);
  return to_chars(first, last, value, chars_format::fixed, decimals > exponent ? decimals - exponent : 0);
}

}  // namespace std

#endif
