// Messages that hold a sweep's points. They throw Damage if malformed; `place` names them in other errors, and `moved`
// takes their points to another frame.
#pragma once

#include "formats/bags/container.hpp"
#include "formats/reading.hpp"

namespace stemslam {

/// sensor_msgs/PointCloud2
void read_point_cloud(const BagMessage& message, const std::string& place, const std::optional<Pose>& moved,
                      Reading& reading);

/// CustomMsg, which is the same in all of Livox's drivers.
void read_livox_cloud(const BagMessage& message, const std::string& place, const std::optional<Pose>& moved,
                      Reading& reading);

}  // namespace stemslam
