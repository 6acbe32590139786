#pragma once

#include "stemslam/result.hpp"

namespace stemslam::measurement {

/// The stem that the map's points show within about 0.4 m of a place, as its position and perhaps its DBH. Where they
/// show none, the place itself at breast height. The map has a cloud.
std::pair<Eigen::Vector3d, std::optional<double>> stem_at(const MapResult& map, const Eigen::Vector3d& place);

}  // namespace stemslam::measurement
