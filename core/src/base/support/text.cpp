#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace stemslam {
namespace {

/// The length of the valid multi-byte UTF-8 sequence that starts `text`, or 0.
std::size_t sequence_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const std::size_t length = 2U + (lead >= 0xE0 ? 1U : 0U) + (lead >= 0xF0 ? 1U : 0U);
  if (text.size() < length) return 0;
  char32_t code = lead & (0x7FU >> length);
  for (const char letter : text.substr(1, length - 1)) {
    const auto byte = static_cast<unsigned char>(letter);
    if ((byte & 0xC0U) != 0x80) return 0;
    code = code << 6U | (byte & 0x3FU);
  }
  constexpr std::array<char32_t, 5> smallest{0, 0, 0xA0, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code < 0xE000;
  return code >= smallest.at(length) && code <= 0x10FFFF && !surrogate ? length : 0;
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::string joined(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (const std::string& part : parts) text.append(&part == parts.data() ? "" : separator).append(part);
  return text;
}

std::string listed(const std::vector<std::string>& parts) {
  constexpr std::size_t most = 20;
  if (parts.size() <= most) return joined(parts, ", ");
  return joined({parts.begin(), parts.begin() + most}, ", ") + " and " + std::to_string(parts.size() - most) + " more";
}

std::string counted(std::uint64_t count, std::string_view noun) {
  return std::to_string(count).append(" ").append(noun).append(count == 1 ? "" : "s");
}

void append_utf8(std::string& text, char32_t code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  const unsigned tail = 1U + (code >= 0x800 ? 1U : 0U) + (code >= 0x10000 ? 1U : 0U);
  text += static_cast<char>((0xFF80U >> tail) | (code >> (6 * tail)));
  for (unsigned left = tail; left > 0; --left) text += static_cast<char>(0x80U | ((code >> (6 * (left - 1))) & 0x3FU));
}

std::string printable(std::string_view text) {
  std::string clean;
  while (!text.empty()) {
    const std::size_t length = sequence_length(text);
    const auto byte = static_cast<unsigned char>(text.front());
    const bool control = byte < 0x20 || (byte >= 0x7F && byte < 0xA0);
    if (length > 0) {
      clean += text.substr(0, length);
    } else {
      append_utf8(clean, control ? U'?' : byte);
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return clean;
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t most = 60;
  return '"' + printable(text.substr(0, most)) + (text.size() > most ? "...\"" : "\"");
}

void append_fixed(std::string& text, double value, int decimals) {
  std::array<char, 330> digits;  // the largest double has 309 digits before the point
  const char* end = std::to_chars(digits.begin(), digits.end(), value, std::chars_format::fixed, decimals).ptr;
  const std::string_view written(digits.data(), static_cast<std::size_t>(end - digits.data()));
  const bool minus_zero = written.front() == '-' && written.find_first_not_of("-0.") == std::string_view::npos;
  text += written.substr(minus_zero ? 1 : 0);
}

std::string fixed(double value, int decimals) {
  std::string text;
  append_fixed(text, value, decimals);
  return text;
}

std::string shortest(double value) {
  const bool ordinary = value == 0 || (std::abs(value) >= 1e-9 && std::abs(value) < 1e20);
  const auto format = ordinary ? std::chars_format::fixed : std::chars_format::general;
  std::array<char, 64> digits;
  return {digits.data(), std::to_chars(digits.begin(), digits.end(), value + 0.0, format).ptr};
}

}  // namespace stemslam
