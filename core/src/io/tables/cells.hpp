#pragma once

#include <algorithm>
#include <optional>
#include <string_view>
#include <vector>

#include "io/text.hpp"

namespace stemslam {

/// Splits a line into trimmed cells without their quotes. A space as the delimiter stands for any run of spaces and
/// tabs. Returns false if the line ends inside quotes.
bool split_cells(std::string_view line, char delimiter, std::vector<std::string_view>& cells);

/// The text after the comment sign, if the line starts with one.
constexpr std::optional<std::string_view> comment_text(std::string_view line) {
  line = trimmed(line);
  if (!line.starts_with('#') && !line.starts_with('%') && !line.starts_with("//")) return std::nullopt;
  if (line.starts_with("#N/A")) return std::nullopt;
  return trimmed(line.substr(std::min(line.size(), line.find_first_not_of("#%/"))));
}

}  // namespace stemslam
