#include "formats/tables/cells.hpp"

#include <array>
#include <cstdint>
#include <limits>

namespace stemslam {
namespace {

/// The closing quote of a cell whose text starts at `at`, or `end`. Two quotes in a row stand for one.
const char* closing_quote(const char* at, const char* end) {
  for (at = std::find(at, end, '"'); end - at > 1 && at[1] == '"';) at = std::find(at + 2, end, '"');
  return at;
}

std::string_view between(const char* first, const char* last) {
  return trimmed({first, static_cast<std::size_t>(last - first)});
}

/// Up to 15 digits and their power of ten are exact as doubles, so one division rounds as a full parser would.
double take_short_decimal(const char*& at, const char* end, char decimal_mark) {
  static constexpr std::array<double, 16> powers{1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  std::uint64_t digits = 0;
  const auto take_digits = [&] {
    const char* first = at;
    for (; at != end && is_digit(*at); ++at) digits = 10 * digits + static_cast<std::uint64_t>(*at - '0');
    return static_cast<std::size_t>(at - first);
  };
  const int negative = at != end && *at == '-' ? 1 : 0;
  at += negative;
  const char* start = at;
  // Whether a coordinate has one digit or two cannot be predicted, so that is settled without a branch.
  if (end - at >= 2 && is_digit(at[0])) {
    const std::uint64_t second = is_digit(at[1]) ? 1 : 0;
    digits = static_cast<std::uint64_t>(at[0] - '0');
    digits += second * (9 * digits + static_cast<std::uint64_t>(at[1] - '0'));
    at += 1 + second;
  }
  take_digits();
  const auto whole = static_cast<std::size_t>(at - start);
  std::size_t decimals = 0;
  if (at != end && *at == decimal_mark) {
    ++at;
    decimals = take_digits();
  }
  if (whole + decimals == 0 || whole + decimals >= powers.size()) return std::numeric_limits<double>::quiet_NaN();
  return static_cast<double>(static_cast<std::int64_t>(digits)) / powers[decimals] * (1 - 2 * negative);
}

}  // namespace

bool split_plain_row(std::string_view line, char delimiter, char decimal_mark, std::span<std::string_view> cells,
                     std::span<double> values) {
  const char* at = line.data();
  const char* end = at + line.size();
  for (std::size_t column = 0; column < cells.size() && delimiter != decimal_mark; ++column) {
    const char* start = at;
    values[column] = take_short_decimal(at, end, decimal_mark);
    cells[column] = {start, static_cast<std::size_t>(at - start)};
    if (at == start && (delimiter == ' ' || column == 0)) return false;
    if (at == end) return column + 1 == cells.size();
    if (*at++ != delimiter) return false;
  }
  return false;
}

bool split_cells(std::string_view line, char delimiter, std::vector<std::string_view>& cells) {
  cells.clear();
  const bool spaces = delimiter == ' ';
  const char also = spaces ? '\t' : delimiter;
  const char* at = line.data();
  const char* end = at + line.size();
  for (;; ++at) {
    while (at != end && is_blank(*at) && (spaces || *at != delimiter)) ++at;
    if (at == end && spaces) return true;
    const char* start = at;
    const char* quote = nullptr;
    if (at != end && *at == '"') {
      at = quote = closing_quote(at + 1, end);
      if (at == end) return false;
    }
    while (at != end && *at != delimiter && *at != also) ++at;
    // Text after the closing quote keeps the cell whole, so that it cannot pass for a number.
    const bool quoted = quote != nullptr && between(quote + 1, at).empty();
    cells.push_back(quoted ? between(start + 1, quote) : between(start, at));
    if (at == end) return true;
  }
}

}  // namespace stemslam
