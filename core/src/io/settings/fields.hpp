// Fields for numbers, poses and enums.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "stemslam/fields.hpp"
#include "stemslam/names.hpp"

namespace stemslam {

/// The values that a number may take, both ends included.
struct Bounds {
  double low = std::numeric_limits<double>::lowest();
  double high = std::numeric_limits<double>::max();
};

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

}  // namespace stemslam
