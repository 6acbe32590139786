// What JavaScript holds by reference. wasm/src frees them.
#pragma once

#include <memory>

#include "stemslam/result.hpp"

namespace stemslam::bindings {

struct RunHandle {
  std::shared_ptr<Run> run;
};

struct MapHandle {
  std::shared_ptr<const Run> run;
  std::shared_ptr<const MapResult> result;
};

}  // namespace stemslam::bindings
