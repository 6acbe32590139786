// The tree list as a table. Its columns are those of trees.csv, the GeoPackage and GeoJSON.
#pragma once

#include <string>
#include <variant>
#include <vector>

namespace stemslam {

/// Unknown, a number or a text.
using AttributeValue = std::variant<std::monostate, double, std::string>;

struct Attribute {
  std::string name;
  std::string unit;  ///< empty for a count, a share or a label
  std::string meaning;
  int decimals = 0;  ///< to which the files round it
  bool is_text = false;
  std::vector<AttributeValue> values{};  ///< one for each row
};

}  // namespace stemslam
