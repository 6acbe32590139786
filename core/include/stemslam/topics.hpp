// The topics of a ROS bag or an MCAP file, for a caller that lets its user choose one.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "stemslam/frames.hpp"

namespace stemslam {

/// What a topic can serve as.
enum class TopicUse { none, lidar, odometry, gnss, imu };

struct Topic {
  std::string name;
  std::string type;  ///< such as "sensor_msgs/PointCloud2"
  TopicUse use = TopicUse::none;
};

/// A recording has several topics for one use, or none, or lacks the one that was named.
class TopicError : public InputError {
 public:
  TopicError(const std::string& message, TopicUse wanted, std::vector<Topic> topics)
      : InputError(message), wanted_(wanted), topics_(std::move(topics)) {}

  [[nodiscard]] TopicUse wanted() const { return wanted_; }
  /// All of the recording's topics, by name.
  [[nodiscard]] const std::vector<Topic>& topics() const { return topics_; }

 private:
  TopicUse wanted_;
  std::vector<Topic> topics_;
};

}  // namespace stemslam
