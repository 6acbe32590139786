#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "support/text.hpp"

namespace stemslam {

/// Splits a line into trimmed cells without their quotes. A space as the delimiter stands for any run of spaces and
/// tabs. Returns false if the line ends inside quotes.
bool split_cells(std::string_view line, char delimiter, std::vector<std::string_view>& cells);

/// The quick way through the usual row, which holds only digits, minus signs, decimal marks and single delimiters.
/// Splits and converts in one pass, and returns false for any other row. A cell that is empty, or too long to convert
/// exactly, gets NaN. `cells` and `values` come with the row's length.
bool split_plain_row(std::string_view line, char delimiter, char decimal_mark, std::span<std::string_view> cells,
                     std::span<double> values);

/// The text after the comment sign, if the line starts with one.
constexpr std::optional<std::string_view> comment_text(std::string_view line) {
  line = trimmed(line);
  if (!line.starts_with('#') && !line.starts_with('%') && !line.starts_with("//")) return std::nullopt;
  for (const std::string_view error : {"#N/A", "#DIV/0!", "#NUM!", "#VALUE!", "#REF!", "#NAME?", "#NULL!"}) {
    if (line.starts_with(error)) return std::nullopt;  // a spreadsheet's cell
  }
  return trimmed(line.substr(std::min(line.size(), line.find_first_not_of("#%/"))));
}

}  // namespace stemslam
