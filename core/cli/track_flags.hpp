// --odometry and --gnss: each is a file, a bag, or a topic of the bag that is being mapped.
#pragma once

#include <algorithm>

#include "command.hpp"
#include "files.hpp"

namespace stemslam::cli {

struct TrackFlags {
  std::string path;
  std::string topic;

  [[nodiscard]] bool given() const { return !path.empty() || !topic.empty(); }

  /// No files unless a flag was given. A topic without a path is one of the command's `inputs`.
  [[nodiscard]] TrackFiles files(const std::vector<std::string>& inputs) const {
    if (!given()) return {};
    if (path.empty() && !std::all_of(inputs.begin(), inputs.end(), is_stored))
      throw InputError("a pipe can be read only once, so it cannot also give the topic " + topic);
    TrackFiles track{open_sources(path.empty() ? inputs : std::vector{path}), topic};
    require_bag_for_topic(track);
    return track;
  }
};

}  // namespace stemslam::cli
