#include "console.hpp"

#include <unistd.h>

#include <iostream>

#include "support/stopwatch.hpp"
#include "support/text.hpp"

namespace stemslam::cli {
namespace {

/// On a terminal, wipes a progress line.
std::string line_start() {
  static const bool terminal = isatty(STDERR_FILENO) != 0;
  return terminal ? "\r\033[K" : "";
}

}  // namespace

void say(std::string_view line) { std::cerr << line_start() + printable(line) + '\n'; }
void say_warning(std::string_view text) { say("warning: " + std::string(text)); }
void say_error(std::string_view text) { say("error: " + std::string(text)); }

void say_messages(const std::vector<Message>& messages) {
  constexpr int most_doubts = 10;  // report.json lists them all
  int doubts = 0;
  for (const Message& message : messages) {
    if (message.code == MessageCode::summary) {
      say(message.text());
    } else if (message.code == MessageCode::note) {
      say("note: " + message.text());
    } else if (message.code == MessageCode::warning || message.code == MessageCode::doubt) {
      if (message.code == MessageCode::warning || ++doubts <= most_doubts) say_warning(message.text());
    } else {
      say_error(message.text());
    }
  }
}

void say_remarks(const std::vector<std::string>& notes, const std::vector<std::string>& warnings) {
  for (const std::string& note : notes) say("note: " + note);
  for (const std::string& warning : warnings) say_warning(warning);
}

void show_progress(std::string_view text) {
  constexpr double interval = 0.1;  // s
  static Stopwatch since_last;
  if (since_last.seconds() < interval || line_start().empty()) return;
  since_last = {};
  std::cerr << line_start() + printable(text);
}

}  // namespace stemslam::cli
