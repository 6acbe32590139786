// Settings by name: one list serves the command line's flags, the report and the JavaScript API.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "stemslam/stream.hpp"
#include "support/names.hpp"

namespace stemslam {

/// A view of one variable as text. It must not outlive the variable.
struct Field {
  enum class Kind { text, number, flag };

  std::string name;  ///< snake_case; its flag has hyphens
  std::string help;
  Kind kind = Kind::text;
  std::vector<std::string> choices;  ///< empty unless the variable is an enum
  std::function<std::string()> get;
  std::function<void(std::string_view)> set;  ///< throws InputError for a value that does not fit
};

/// The values that a number may take, both ends included.
struct Bounds {
  double low = std::numeric_limits<double>::lowest();
  double high = std::numeric_limits<double>::max();
};

Field field(std::string name, std::string help, std::string& value);
Field field(std::string name, std::string help, bool& value);
Field field(std::string name, std::string help, double& value, Bounds bounds = {});
Field field(std::string name, std::string help, int& value, Bounds bounds = {});
Field field(std::string name, std::string help, std::int64_t& value, Bounds bounds = {});
Field field(std::string name, std::string help, std::uint64_t& value, Bounds bounds = {});
/// As "x y z qx qy qz qw".
Field field(std::string name, std::string help, Pose& value);

Field choice_field(std::string name, std::string help, std::vector<std::string> choices,
                   std::function<std::size_t()> get, std::function<void(std::size_t)> set);

/// For any enum with a `names_of`.
template <class Enum>
requires std::is_enum_v<Enum> Field field(std::string name, std::string help, Enum& value) {
  const auto names = names_of(value);
  return choice_field(
      std::move(name), std::move(help), {names.begin(), names.end()},
      [&value] { return static_cast<std::size_t>(value); },
      [&value](std::size_t index) { value = static_cast<Enum>(index); });
}

std::vector<Field> fields_of(Settings& settings);
std::vector<Field> fields_of(MatchSettings& settings);
std::vector<Field> fields_of(ReadSettings& settings);
std::vector<Field> fields_of(PackSettings& settings);

/// One JSON object with a member for each field.
std::string fields_to_json(const std::vector<Field>& fields);

/// Sets the fields that a JSON object names; null leaves one as it is. Throws InputError for an unknown name.
void fields_from_json(const std::vector<Field>& fields, std::string_view json);

}  // namespace stemslam
