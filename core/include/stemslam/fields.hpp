// Settings by name: one list serves the command line's flags, the report, the saved file and the bindings.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "stemslam/field_work.hpp"
#include "stemslam/stream.hpp"
#include "stemslam/thinning.hpp"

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

Field field(std::string name, std::string help, std::string& value);
Field field(std::string name, std::string help, bool& value);

std::vector<Field> fields_of(Settings& settings);
std::vector<Field> fields_of(MatchSettings& settings);
std::vector<Field> fields_of(ReadSettings& settings);
std::vector<Field> fields_of(PackSettings& settings);
std::vector<Field> fields_of(ThinningLimits& limits);
std::vector<Field> fields_of(ReportHeading& heading);
/// The clock offset and the antenna of a track; each is empty while it is to be estimated.
std::vector<Field> fields_of(Reference& track);

/// One JSON object with a member for each field.
std::string fields_to_json(const std::vector<Field>& fields);

/// Sets the fields that a JSON object names; null leaves one as it is. Throws InputError for an unknown name.
void fields_from_json(const std::vector<Field>& fields, std::string_view json);

}  // namespace stemslam
