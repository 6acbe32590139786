#include "io/tables/cells.hpp"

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

}  // namespace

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
