#include "formats/clouds/las_crs.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <map>
#include <vector>

#include "formats/binary.hpp"
#include "formats/clouds/las_feet.hpp"
#include "support/text.hpp"

namespace stemslam {
namespace {

constexpr double international_foot = 0.3048;  // m
constexpr double survey_foot = 1200.0 / 3937;  // m

std::optional<double> plausible_unit(double metres) {
  return metres >= 1e-4 && metres <= 1e3 ? std::optional(metres) : std::nullopt;
}

std::optional<double> unit_of_code(unsigned epsg) {
  const std::map<unsigned, double> units{
      {9001, 1.0}, {9002, international_foot}, {9003, survey_foot}, {9005, 0.3047972654}, {9036, 1000.0}, {1025, 0.001},
      {1033, 0.01}};
  return units.contains(epsg) ? std::optional(units.at(epsg)) : std::nullopt;
}

std::optional<double> foot_of_system(unsigned epsg) {
  const auto holds = [&](const EpsgRange& range) { return epsg >= range.first && epsg <= range.last; };
  if (std::any_of(std::begin(systems_in_survey_feet), std::end(systems_in_survey_feet), holds)) return survey_foot;
  if (std::any_of(std::begin(systems_in_feet), std::end(systems_in_feet), holds)) return international_foot;
  return std::nullopt;
}

/// KEYWORD[value, value, CHILD[...]], as in ISO 19162 and its forerunner.
struct WktNode {
  std::string keyword;  ///< in lower case
  std::string_view text;
  std::vector<std::string_view> values;
  std::vector<WktNode> children;

  using Keywords = std::initializer_list<std::string_view>;

  [[nodiscard]] bool is(Keywords keywords) const {
    return std::find(keywords.begin(), keywords.end(), keyword) != keywords.end();
  }
  [[nodiscard]] const WktNode* child(Keywords keywords) const {
    const auto found = std::find_if(children.begin(), children.end(), [&](auto& node) { return node.is(keywords); });
    return found == children.end() ? nullptr : &*found;
  }
  /// This node or the first one below it.
  [[nodiscard]] const WktNode* search(Keywords keywords) const {
    if (is(keywords)) return this;
    for (const WktNode& node : children) {
      if (const WktNode* found = node.search(keywords)) return found;
    }
    return nullptr;
  }
};

/// Reads the content of `node` from `rest`, up to and with its closing bracket.
void parse_wkt_content(std::string_view& rest, WktNode& node, int depth) {
  constexpr int deepest = 32;
  constexpr std::string_view blanks = " \t\r\n";
  const auto drop = [&](std::size_t count) { rest.remove_prefix(std::min(count, rest.size())); };
  for (drop(rest.find_first_not_of(", \t\r\n")); !rest.empty(); drop(rest.find_first_not_of(", \t\r\n"))) {
    if (rest.front() == ']' || rest.front() == ')' || depth > deepest) return drop(1);
    if (rest.front() == '"') {
      node.values.push_back(rest.substr(1, rest.find('"', 1) - 1));
      drop(node.values.back().size() + 2);
      continue;
    }
    const std::string_view word = rest.substr(0, rest.find_first_of("[]()\", \t\r\n"));
    drop(rest.find_first_not_of(blanks, word.size()));
    if (!rest.starts_with('[') && !rest.starts_with('(')) {
      node.values.push_back(word);
      continue;
    }
    drop(1);
    WktNode child{lower_case(word), {}, {}, {}};
    parse_wkt_content(rest, child, depth + 1);
    child.text = {word.data(), static_cast<std::size_t>(rest.data() - word.data())};
    node.children.push_back(std::move(child));
  }
}

std::optional<double> unit_in_wkt(const WktNode& system) {
  const WktNode* unit = system.child({"unit", "lengthunit"});
  if (const WktNode* axis = system.child({"axis"}); unit == nullptr && axis != nullptr) {
    unit = axis->child({"unit", "lengthunit"});
  }
  if (unit == nullptr || unit->values.size() < 2) return std::nullopt;
  double metres = 0;
  fast_float::from_chars(unit->values[1].data(), unit->values[1].data() + unit->values[1].size(), metres);
  // Some writers name a foot and give it the length 1.
  const std::string name = lower_case(unit->values[0]);
  const auto says = [&](std::string_view word) { return name.find(word) != std::string::npos; };
  if (metres == 1 && (says("foot") || says("feet"))) return says("us") ? survey_foot : international_foot;
  return plausible_unit(metres);
}

std::string system_in_wkt(const WktNode& system) {
  const WktNode* id = system.child({"authority", "id"});
  const bool has_code = id != nullptr && id->values.size() >= 2 && lower_case(id->values[0]) == "epsg" &&
                        !id->values[1].empty() && std::all_of(id->values[1].begin(), id->values[1].end(), is_digit);
  if (has_code && id->values[1] != "32767") return "EPSG:" + std::string(id->values[1]);
  std::string text(system.text);
  std::replace_if(
      text.begin(), text.end(), [](char letter) { return letter == '\n' || letter == '\r' || letter == '\t'; }, ' ');
  return printable(text);
}

}  // namespace

void LasCrs::complete_with(const LasCrs& other) {
  if (system.empty()) system = other.system;
  if (!horizontal_unit) horizontal_unit = other.horizontal_unit;
  if (!vertical_unit) vertical_unit = other.vertical_unit;
  geographic = (geographic || other.geographic) && system.empty();
}

/// GeoTIFF 1.1, section 7.1.2: after a header of four shorts, each key is its id, location, count and value.
LasCrs crs_in_geo_keys(std::string_view directory, std::string_view doubles) {
  enum : unsigned {
    model = 1024,
    projected = 3072,
    unit = 3076,
    unit_size = 3077,
    vertical = 4096,
    height_unit = 4099
  };
  constexpr unsigned geographic_model = 2;
  constexpr unsigned user_defined = 32767;
  std::map<unsigned, unsigned> keys;
  for (std::size_t at = 8; at + 8 <= directory.size(); at += 8) {
    keys[load<std::uint16_t>(directory, at)] = load<std::uint16_t>(directory, at + 6);
  }
  LasCrs crs{{}, unit_of_code(keys[unit]), unit_of_code(keys[height_unit]), keys[model] == geographic_model};
  if (keys[unit] == user_defined && keys.contains(unit_size) && 8 * (keys[unit_size] + 1) <= doubles.size()) {
    crs.horizontal_unit = plausible_unit(load<double>(doubles, std::size_t{8} * keys[unit_size]));
  }
  if (!crs.vertical_unit) crs.vertical_unit = foot_of_system(keys[vertical]);
  if (keys[projected] == 0 || keys[projected] >= user_defined) return crs;
  const std::optional<double> foot = foot_of_system(keys[projected]);
  if (!crs.horizontal_unit) crs.horizontal_unit = foot.value_or(1);
  // A key for the unit overrides that of the system, whose code then no longer describes the coordinates.
  if (!foot || crs.horizontal_unit != 1) crs.system = "EPSG:" + std::to_string(keys[projected]);
  return crs;
}

LasCrs crs_in_wkt(std::string_view text) {
  text = text.substr(0, text.find('\0'));
  WktNode root;
  parse_wkt_content(text, root, 0);
  LasCrs crs;
  if (const WktNode* projected = root.search({"projcs", "projcrs", "projectedcrs"})) {
    crs.system = system_in_wkt(*projected);
    crs.horizontal_unit = unit_in_wkt(*projected);
  } else if (const WktNode* local = root.search({"local_cs", "engcrs", "engineeringcrs"})) {
    crs.horizontal_unit = unit_in_wkt(*local);
  } else {
    crs.geographic = root.search({"geogcs", "geogcrs", "geographiccrs", "geodcrs"}) != nullptr;
  }
  if (const WktNode* vertical = root.search({"vert_cs", "vertcs", "vertcrs", "verticalcrs"})) {
    crs.vertical_unit = unit_in_wkt(*vertical);
  }
  return crs;
}

std::string name_of_length(double metres) {
  const auto is = [&](double unit) { return std::abs(metres - unit) < 1e-7; };
  if (is(1)) return "metres";
  if (is(survey_foot)) return "US survey feet";
  return is(international_foot) ? "feet" : "units of " + shortest(metres) + " m";
}

}  // namespace stemslam
