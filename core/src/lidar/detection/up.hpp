#pragma once

#include <Eigen/Core>
#include <vector>

namespace stemslam::detection {

/// The direction in which the stems stand, within about 50 degrees of z. Points are about the sensor.
Eigen::Vector3f find_stem_direction(const std::vector<Eigen::Vector3f>& points);

}  // namespace stemslam::detection
