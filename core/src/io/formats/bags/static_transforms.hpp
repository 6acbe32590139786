// The rigid links between a recording's coordinate frames.
#pragma once

#include <map>
#include <optional>

#include "formats/bags/field_reader.hpp"

namespace stemslam {

/// geometry_msgs/Pose or Transform. Throws Damage unless it is finite and its quaternion of unit length.
Pose read_pose(FieldReader& fields);

class StaticTransforms {
 public:
  /// A message of /tf_static or /tf. Older ROS repeats fixed links on /tf, so a link that never changes there counts.
  void add(const BagMessage& message);

  /// a_from_b, if fixed links lead from one to the other.
  [[nodiscard]] std::optional<Pose> between(const std::string& a, const std::string& b) const;

 private:
  struct Link {
    std::string parent;
    Pose parent_from_child;
    bool fixed = true;
  };

  /// The last frame that fixed links lead up to, and its pose from `frame`.
  [[nodiscard]] std::pair<std::string, Pose> root_of(std::string frame) const;

  std::map<std::string, Link> links_;  ///< by the child frame
};

}  // namespace stemslam
