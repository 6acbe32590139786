// Horizontal slices of the cloud above the ground, cut into connected blobs.
#pragma once

#include <span>

#include "detection/ground.hpp"

namespace stemslam::detection {

/// A blob in one slice that is small enough to be a stem's cross-section.
struct Section {
  Eigen::Vector3f centre;  ///< m, the mean of its points
  float radius = 0;        ///< m, horizontal, from the centre to its farthest point
  int slice = 0;
  int first = 0;  ///< its points in `Slices::points`
  int count = 0;
};

struct Slices {
  static constexpr float thickness = 0.25F;  ///< m
  static constexpr float lowest = 0.35F;     ///< m above the ground: clear of its roughness and of herbs
  static constexpr int count = 24;

  std::vector<Section> sections;
  std::vector<Eigen::Vector3f> points;

  [[nodiscard]] std::span<const Eigen::Vector3f> points_of(const Section& section) const {
    return std::span(points).subspan(section.first, section.count);
  }
};

Slices cut_slices(const std::vector<Eigen::Vector3f>& points, const Ground& ground);

}  // namespace stemslam::detection
