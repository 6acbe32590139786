#pragma once

#include "detection/sections.hpp"

namespace stemslam::detection {

/// The range of the nearest section in each direction from the sensor.
class Shadows {
 public:
  explicit Shadows(const Slices& slices);

  /// Whether something nearer touches the section's outline, and so may hide a part of its width.
  [[nodiscard]] bool touch(const Section& section) const;

 private:
  std::vector<float> nearest_;
};

}  // namespace stemslam::detection
