// Numbers as programs and spreadsheets spell them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "stemslam/io.hpp"

namespace stemslam {

void replace_all(std::string& text, std::string_view from, std::string_view to);

/// The whole of `text` as a number with the given decimal mark and no grouping; "nan" and "inf" count.
std::optional<double> plain_number(std::string_view text, char decimal_mark = '.');

/// A number in any other spelling: with a plus or a typographic minus, grouped digits, or either decimal mark.
struct SpelledNumber {
  std::optional<double> with_point;  ///< if the decimal mark is a point
  std::optional<double> with_comma;  ///< if it is a comma; "1,234" has both readings

  [[nodiscard]] bool is_number() const { return with_point || with_comma; }
};
SpelledNumber spelled_number(std::string_view text);

/// Whether a cell says "no value": empty, NA, null, a dash and so on.
bool is_missing(std::string_view text);

/// Seconds since 1970 at midnight, UTC; nothing for a date that does not exist.
std::optional<double> start_of_day(int year, int month, int day);

/// Seconds since 1970 of an ISO 8601 date and time (UTC unless it has an offset), or since midnight of a time alone.
std::optional<double> clock_time(std::string_view text);

}  // namespace stemslam
