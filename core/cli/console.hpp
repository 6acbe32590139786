// Progress, notes and warnings go to stderr, so that stdout carries only data.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "stemslam/message.hpp"

namespace stemslam::cli {

void say(std::string_view line);
void say_warning(std::string_view text);
void say_error(std::string_view text);
/// Each after a word for its code.
void say_messages(const std::vector<Message>& messages);
void say_remarks(const std::vector<std::string>& notes, const std::vector<std::string>& warnings);

/// A line that the next one overwrites. It shows on a terminal only, and at most ten times a second.
void show_progress(std::string_view text);

}  // namespace stemslam::cli
