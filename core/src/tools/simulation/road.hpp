#pragma once

#include <Eigen/Core>

#include "simulation/settings.hpp"

namespace stemslam {

/// The cleared route through the stand: a meandering strip along x, or a wavy ring.
class Road {
 public:
  explicit Road(const SimulationSettings& settings);

  /// The point `distance` metres along. The meanders are gentle, so the true arc is a few percent longer.
  [[nodiscard]] Eigen::Vector2d at(double distance) const;
  [[nodiscard]] double heading(double distance) const;
  [[nodiscard]] bool covers(const Eigen::Vector2d& place, double radius) const;

 private:
  [[nodiscard]] double meander(double distance) const;

  double ring_radius_ = 0;  // m; 0 for a strip
  double half_width_;       // m
  double wavenumber_;       // rad/m
  double phase_;
};

}  // namespace stemslam
