// The IMU that goes with a bag's lidar.
#pragma once

#include <deque>

#include "formats/bags/static_transforms.hpp"
#include "formats/reading.hpp"

namespace stemslam {

/// Follows one topic. Of several, that is the lidar's own packets, or else the one whose name is most like the lidar's.
class BagImu {
 public:
  explicit BagImu(Reading& reading) : reading_(reading) {}

  /// sensor_msgs/Imu. Throws Damage.
  void add(const BagMessage& message);
  /// A sample out of the lidar's own packets.
  void add(const std::string& topic, const ImuSample& sample, const ImuMount& mount);
  /// Call before each of the lidar's messages. The first that follows a sample settles the topic.
  void attach(const std::string& lidar_topic, const std::string& lidar_frame, const StaticTransforms& transforms);
  /// Names the topics that were passed over.
  void finish();

 private:
  struct Candidate {
    ImuMount mount;
    std::string frame;
    std::deque<ImuSample> early;  ///< from before the choice
  };
  void take(const std::string& topic, const ImuSample& sample);

  Reading& reading_;
  std::map<std::string, Candidate> candidates_;  ///< by topic
  std::string chosen_;
};

}  // namespace stemslam
