#pragma once

#include "detection/sections.hpp"

namespace stemslam::detection {

/// A nearly vertical line.
struct Axis {
  Eigen::Vector3f point;  ///< m
  Eigen::Vector2f lean;   ///< m sideways for each metre up

  [[nodiscard]] Eigen::Vector2f at(float z) const { return point.head<2>() + lean * (z - point.z()); }
  [[nodiscard]] Eigen::Vector2f offset(const Eigen::Vector3f& other) const { return other.head<2>() - at(other.z()); }
};

/// Sections of like size, stacked on one line and standing clear of their surroundings: a stem.
struct Column {
  Axis axis;  ///< through the sections' centres, which lie on the sensor's side of the stem's own axis
  std::vector<const Section*> sections;
};

std::vector<Column> stack_columns(const Slices& slices);

}  // namespace stemslam::detection
