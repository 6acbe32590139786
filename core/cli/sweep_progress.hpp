#pragma once

#include "console.hpp"
#include "stemslam/front_end.hpp"

namespace stemslam::cli {

/// For `SweepObserver::progress`.
inline bool show_sweeps(std::size_t read, std::size_t expected) {
  show_progress("sweep " + std::to_string(read) + (expected > 0 ? " of " + std::to_string(expected) : ""));
  return true;
}

/// For `SweepObserver::measuring`.
inline bool show_measuring(double done) {
  show_progress("measuring: " + std::to_string(static_cast<int>(100 * done)) + " %");
  return true;
}

}  // namespace stemslam::cli
