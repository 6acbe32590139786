// --odometry for the commands that take frames as they come.
#pragma once

#include "formats/odometry_file.hpp"
#include "track_flags.hpp"

namespace stemslam::cli {

struct OdometryFlags : TrackFlags {
  void declare(Options& options) {
    options.optional(field("odometry", "A motion prior: a table of poses, such as TUM or KITTI, or a bag", path));
    options.optional(field("odometry_topic", "The Odometry topic of that bag, or else of the input", topic));
  }

  /// Nothing unless a flag was given.
  [[nodiscard]] std::optional<OdometryFile> open(const std::vector<std::string>& inputs,
                                                 const ReadSettings& reading) const {
    if (!given()) return std::nullopt;
    return OdometryFile(files(inputs), reading.topic);
  }
};

}  // namespace stemslam::cli
