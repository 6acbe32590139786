// What the core has to say to a user, as values that each front end spells in its own way.
#pragma once

#include <exception>
#include <functional>
#include <string>
#include <vector>

namespace stemslam {

enum class MessageCode {
  summary,    ///< a figure of the result
  note,       ///< how the input was understood
  warning,    ///< what was dropped, is missing or is not kept to
  doubt,      ///< why a part of the path may be wrong
  bad_input,  ///< the error of an InputError
  cancelled,
  out_of_memory,
  fault,  ///< an error of the library's own
};

/// A setting or an input of a project that a message points to.
struct NamedSetting {
  std::string name;     ///< snake_case, as in `Field::name`
  std::string value{};  ///< the one that is advised, if any
};

struct Message {
  MessageCode code = MessageCode::note;
  /// The text lies around the settings that mend it: parts[0], settings[0], parts[1] and so on.
  std::vector<std::string> parts;
  std::vector<NamedSetting> settings{};

  /// With each setting as `spell` gives it, or else as its flag on the command line.
  [[nodiscard]] std::string text(const std::function<std::string(const NamedSetting&)>& spell = {}) const;
};

/// For the texts in `Run`, `MapResult`, `Placement` and the errors, which name settings by their flags.
Message message_of(MessageCode code, const std::string& text);
Message message_of(const std::exception& error);

}  // namespace stemslam
