// Text for messages and exports.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace stemslam {

constexpr bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
constexpr bool is_blank(char letter) { return letter == ' ' || letter == '\t'; }

constexpr std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

std::string lower_case(std::string_view text);
std::string joined(const std::vector<std::string>& parts, std::string_view separator);

/// The first few of `parts`, and how many more there are.
std::string listed(const std::vector<std::string>& parts);

/// "1 row", "2 rows".
std::string counted(std::uint64_t count, std::string_view noun);

void append_utf8(std::string& text, char32_t code);

/// Valid UTF-8 without control characters. Bytes of a legacy code page are taken as Latin-1.
std::string printable(std::string_view text);

/// A piece of the user's input for a message: printable, cut short and in quotes.
std::string in_quotes(std::string_view text);

/// Appends a number with up to 15 decimals, whatever the locale, and never as "-0.0".
void append_fixed(std::string& text, double value, int decimals);

std::string fixed(double value, int decimals);

/// The fewest digits that read back as `value`, without an exponent at ordinary sizes.
std::string shortest(double value);

}  // namespace stemslam
