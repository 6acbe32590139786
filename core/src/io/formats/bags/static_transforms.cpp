#include "formats/bags/static_transforms.hpp"

#include "formats/sensors/recording_limits.hpp"
#include "geometry/poses.hpp"
#include "support/limits.hpp"

namespace stemslam {

Pose read_pose(FieldReader& fields) {
  PoseValues values;
  for (double& value : values) value = fields.number<double>();
  const std::optional<Pose> pose = pose_from_values(values);
  if (!pose || pose->translation().norm() > limits::coordinate) {
    throw Damage("a pose is out of range, or its quaternion is not of unit length");
  }
  return *pose;
}

void StaticTransforms::add(const BagMessage& message) {
  const bool declared_static = message.channel.topic.ends_with("static");
  FieldReader fields(message);
  for (auto left = fields.number<std::uint32_t>(); left > 0; --left) {
    const std::string parent(read_header(fields, 0).frame);
    const std::string child(without_slash(fields.text()));
    const Link link{parent, read_pose(fields)};
    if (links_.size() > limits::topics || std::max(parent.size(), child.size()) > limits::name_bytes) {
      throw Damage("the coordinate frames are beyond the limit in number or in the length of a name");
    }
    Link& known = links_.try_emplace(child, link).first->second;
    if (declared_static) known = link;
    if (known.parent != parent || !known.parent_from_child.isApprox(link.parent_from_child, 1e-6)) known.fixed = false;
  }
}

std::pair<std::string, Pose> StaticTransforms::root_of(std::string frame) const {
  Pose root_from_frame = Pose::Identity();
  for (std::size_t step = 0; step < links_.size(); ++step) {  // links may form a ring
    const auto link = links_.find(frame);
    if (link == links_.end() || !link->second.fixed) break;
    root_from_frame = link->second.parent_from_child * root_from_frame;
    frame = link->second.parent;
  }
  return {frame, root_from_frame};
}

std::optional<Pose> StaticTransforms::between(const std::string& a, const std::string& b) const {
  const auto [root_a, root_from_a] = root_of(a);
  const auto [root_b, root_from_b] = root_of(b);
  if (root_a != root_b) return std::nullopt;
  return root_from_a.inverse() * root_from_b;
}

}  // namespace stemslam
