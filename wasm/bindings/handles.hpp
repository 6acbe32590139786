// What JavaScript holds by reference. wasm/src frees them.
#pragma once

#include <memory>
#include <string>

#include "stemslam/plots.hpp"

namespace stemslam::bindings {

struct RunHandle {
  std::shared_ptr<Run> run;
  std::string lidar_topic{};  ///< the one that was named; a bag's odometry is taken to its frame
};

/// Behind both `Project` and `TreeMap`. Embind copies a value that it hands over.
struct ProjectHandle {
  std::shared_ptr<Project> project = std::make_shared<Project>();
};

struct PlotsHandle {
  std::shared_ptr<Plots> plots = std::make_shared<Plots>();
};

}  // namespace stemslam::bindings
