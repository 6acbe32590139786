#include "writers/tables.hpp"

#include "geometry/poses.hpp"
#include "stemslam/names.hpp"
#include "support/text.hpp"
#include "writers/tree_columns.hpp"

namespace stemslam {
namespace {

void append_csv_text(std::string& row, std::string text) {
  if (text.find_first_of("=+-@") == 0) text.insert(0, "'");
  if (text.find_first_of(",\"\r\n") == std::string::npos) {
    row += text;
    return;
  }
  row += '"';
  for (const char letter : text) row.append(letter == '"' ? 2 : 1, letter);
  row += '"';
}

}  // namespace

std::string csv_of(const std::vector<Attribute>& table) {
  std::string text;
  for (const Attribute& column : table) text.append(column.name) += ',';
  text.back() = '\n';
  for (std::size_t row = 0; row < table.front().values.size(); ++row) {
    for (const Attribute& column : table) {
      if (const auto* number = std::get_if<double>(&column.values[row])) append_fixed(text, *number, column.decimals);
      if (const auto* words = std::get_if<std::string>(&column.values[row])) append_csv_text(text, *words);
      text += ',';
    }
    text.back() = '\n';
  }
  return text;
}

std::string trees_csv(const MapResult& result) { return csv_of(tree_attributes({}, result, {})); }

std::string changes_csv(const MapResult& map, const std::vector<TreeChange>& changes, const Placement& placement) {
  std::vector<Attribute> table = tree_attributes({}, map, placement);
  table.resize(4);  // id, x, y and z
  for (Attribute& column : change_attributes(exported_trees(map, placement), changes))
    table.push_back(std::move(column));
  return csv_of(table);
}

std::string trajectory_tum(std::span<const LocatedFrame> frames) {
  std::string text;
  for (const auto& [number, stamp, location] : frames) {
    if (location.status != LocationStatus::lost) append_tum_line(text, stamp, location.map_from_sensor);
  }
  return text;
}

std::string locations_row(const LocatedFrame& frame) {
  const Location& location = frame.location;
  return joined({std::to_string(frame.number), shortest(frame.stamp), name_of(location.status),
                 std::to_string(location.inliers),
                 location.status == LocationStatus::lost ? "" : fixed(location.error, 4)},
                ",") +
         '\n';
}

}  // namespace stemslam
