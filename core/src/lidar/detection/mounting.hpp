#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

namespace stemslam::detection {

/// Which way is up for a sensor in any mounting, from points about it. The ground tells the side, unless the user has
/// `given` it roughly, and the stems tell the direction.
Eigen::Vector3d find_up(const std::vector<Eigen::Vector3f>& points, const std::optional<Eigen::Vector3d>& given = {});

}  // namespace stemslam::detection
