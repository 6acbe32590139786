// A subcommand declares its flags here, so that only main.cpp needs the parser's slow header.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "stemslam/fields.hpp"

namespace stemslam::cli {

inline constexpr int success = 0;
inline constexpr int no_match = 1;
inline constexpr int bad_input = 2;

class Options {
 public:
  virtual ~Options() = default;

  /// Required arguments without a flag: one, or one or more.
  virtual void argument(const std::string& name, const std::string& help, std::string& value) = 0;
  virtual void arguments(const std::string& name, const std::string& help, std::vector<std::string>& values) = 0;
  /// The same, but none will do.
  virtual void optional_arguments(const std::string& name, const std::string& help,
                                  std::vector<std::string>& values) = 0;

  /// The field `max_gap` becomes `--max-gap`, with its present value as the default.
  virtual void optional(const Field& field) = 0;
  virtual void required(const Field& field) = 0;
  /// A flag that may be given many times, each time with one text or with any number of paths. `take` is called in the
  /// order of the command line.
  enum class Values { text, paths };
  virtual void repeated(const std::string& name, const std::string& help, Values values,
                        const std::function<void(const std::vector<std::string>&)>& take) = 0;
  /// Optional flags under a heading of their own in the help.
  virtual void group(const std::string& heading, const std::vector<Field>& fields) = 0;
};

class Command {
 public:
  virtual ~Command() = default;
  virtual void declare(Options& options) = 0;
  /// Returns the exit status. An InputError is printed and gives `bad_input`.
  virtual int run() = 0;
};

struct CommandEntry {
  const char* name;
  const char* help;
  const char* example;  ///< of its arguments
  std::unique_ptr<Command> (*make)();
};

inline std::vector<CommandEntry>& commands() {
  static std::vector<CommandEntry> entries;
  return entries;
}

/// For a constant at namespace scope: `const bool registered = register_command<MapCommand>("map", ...);`
template <class Kind>
bool register_command(const char* name, const char* help, const char* example) noexcept {
  commands().push_back({name, help, example, []() -> std::unique_ptr<Command> { return std::make_unique<Kind>(); }});
  return true;
}

}  // namespace stemslam::cli
