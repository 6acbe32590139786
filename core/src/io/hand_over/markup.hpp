// Text for XML and HTML.
#pragma once

#include <array>

#include "stemslam/attributes.hpp"
#include "support/text.hpp"

namespace stemslam {

/// Safe as an element's content, and as an attribute's value in double quotes.
inline std::string escaped(std::string_view text) {
  std::string safe;
  for (const char letter : printable(text)) {
    const std::size_t special = std::string_view("&<>\"").find(letter);
    safe += special == std::string_view::npos ? std::string(1, letter)
                                              : std::array{"&amp;", "&lt;", "&gt;", "&quot;"}.at(special);
  }
  return safe;
}

/// `content` is markup already. `tag` may have attributes.
inline std::string element(const std::string& tag, const std::string& content) {
  return '<' + tag + '>' + content + "</" + tag.substr(0, tag.find(' ')) + '>';
}

inline std::string heading_of(const Attribute& column) {
  return column.name + (column.unit.empty() ? "" : " (" + column.unit + ")");
}

}  // namespace stemslam
