// What a file's points are: stems, a sweep about its sensor, or a cloud in map coordinates.
#pragma once

#include "formats/reading.hpp"

namespace stemslam {

/// Stems keep their distance even in a map of thousands, and the points of a sweep or a plot crowd together.
bool is_dense(const std::vector<Eigen::Vector3d>& points);

/// Whether dense points are in map coordinates, and so no sweep about its sensor.
bool is_registered(const std::vector<Eigen::Vector3d>& points, Content declared);

/// The same for a cloud that is the whole input. It counts as registered unless it is plainly a sweep.
bool is_lone_plot(const std::vector<Eigen::Vector3f>& points);

}  // namespace stemslam
