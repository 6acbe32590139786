#pragma once

#include <algorithm>
#include <sstream>

#include "stemslam/project.hpp"
#include "support/random.hpp"
#include "support/text.hpp"

namespace stemslam {

inline std::string file_of(const Project& project, const std::string& name) {
  std::ostringstream bytes;
  project.write(name, bytes);
  return bytes.str();
}

inline Input saved_input(const Project& project) {
  return {{source_from_bytes("result.stemslam", file_of(project, "result.stemslam"))}};
}

inline Project reopened(const Project& project) { return Project::open(saved_input(project).files.front()); }

/// A field survey of 15 by 15 stems. `felled` is the period of those that are missing in its middle.
inline Input stem_table(int felled = 0) {
  Random random(1);
  std::string text = "x,y,dbh\n";
  for (int stem = 0; stem < 225; ++stem) {
    const int row = stem / 15;
    const double x = 3.3 * (stem % 15) + random.uniform(-1.1, 1.1);
    const double y = 3.3 * row + random.uniform(-1.1, 1.1);
    const double dbh = random.uniform(0.15, 0.35);
    if (felled > 0 && stem % felled == 0 && std::max(std::abs(x - 23), std::abs(y - 23)) < 18) continue;
    text += joined({fixed(x, 3), fixed(y, 3), fixed(dbh, 3)}, ",") + '\n';
  }
  return {{source_from_bytes("stems.csv", text)}};
}

inline Project compared(Input before, Input after) {
  Project project;
  project.add_run(std::move(before));
  project.start_later_visit();
  project.add_run(std::move(after));
  project.update();
  return project;
}

inline std::ptrdiff_t count_of(const Project& project, Change status) {
  return std::count_if(project.changes().begin(), project.changes().end(),
                       [&](const TreeChange& change) { return change.status == status; });
}

inline bool says(const Project& project, MessageCode code, const std::string& words) {
  const std::vector<Message> messages = project.messages();
  return std::any_of(messages.begin(), messages.end(), [&](const Message& message) {
    return message.code == code && message.text().find(words) != std::string::npos;
  });
}

}  // namespace stemslam
