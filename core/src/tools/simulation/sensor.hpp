// The stem detector as a statistical model: what it reports from one pose.
#pragma once

#include "simulation/forest.hpp"
#include "stemslam/frames.hpp"
#include "support/random.hpp"

namespace stemslam {

struct Observation {
  Eigen::Vector3d position;      ///< m, in the sensor's frame
  double diameter = 0;           ///< m
  const Plant* plant = nullptr;  ///< null for clutter
};

/// The detections in random order. With `blocked`, only a slit of the view is open.
std::vector<Observation> observe(const std::vector<Plant>& plants, const Pose& world_from_sensor, bool blocked,
                                 const SimulationSettings& settings, Random& random);

}  // namespace stemslam
