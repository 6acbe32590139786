#include "formats/bags/topic_choice.hpp"

#include <algorithm>

#include "formats/bags/field_reader.hpp"
#include "formats/sensors/other_packets.hpp"
#include "formats/sensors/recording_limits.hpp"
#include "support/text.hpp"

namespace stemslam {
namespace {

struct UseWords {
  std::string noun;
  std::string flag;
  std::string types;
};

UseWords words_for(TopicUse use) {
  if (use == TopicUse::odometry) return {"odometry", "--odometry-topic", "Odometry"};
  if (use == TopicUse::gnss) return {"GNSS", "--gnss-topic", "NavSatFix"};
  if (use == TopicUse::imu) return {"IMU", "--imu-topic", "Imu or Ouster PacketMsg"};
  return {"lidar", "--topic", "PointCloud2, Livox CustomMsg, VelodyneScan or Ouster PacketMsg"};
}

/// A driver names its topics alike, as in /velodyne_packets and /velodyne_points, or /os_node and /os_cloud_node.
bool is_decoded_into(const Channel& packets, const Channel& clouds) {
  constexpr std::size_t shared_letters = 3;
  return has_raw_packets(packets) && !has_raw_packets(clouds) &&
         without_slash(packets.topic).substr(0, shared_letters) ==
             without_slash(clouds.topic).substr(0, shared_letters);
}

}  // namespace

bool has_raw_packets(const Channel& channel) {
  return kind_of(channel) == MessageKind::velodyne_scan || kind_of(channel) == MessageKind::ouster_packet;
}

MessageKind kind_of(const Channel& channel) {
  const std::string& type = channel.type;
  const std::string_view last_part = std::string_view(channel.topic).substr(channel.topic.rfind('/') + 1);
  if (channel.serialisation == Serialisation::other) return MessageKind::other;
  if (type == "sensor_msgs/PointCloud2") return MessageKind::point_cloud;
  if (type.starts_with("livox") && type.ends_with("/CustomMsg")) return MessageKind::livox;
  if (type == "velodyne_msgs/VelodyneScan") return MessageKind::velodyne_scan;
  // Ouster's drivers send all their packets as one type.
  if (type.starts_with("ouster") && type.ends_with("/PacketMsg")) {
    if (last_part.find("imu") != std::string::npos) return MessageKind::ouster_imu_packet;
    return last_part.find("zone") == std::string::npos ? MessageKind::ouster_packet : MessageKind::other;
  }
  if (type == "std_msgs/String" && last_part.ends_with("metadata")) return MessageKind::ouster_metadata;
  if (type == "sensor_msgs/Imu") return MessageKind::imu;
  if (type == "nav_msgs/Odometry") return MessageKind::odometry;
  if (type == "sensor_msgs/NavSatFix") return MessageKind::fix;
  if (type == "tf2_msgs/TFMessage" || type == "tf/tfMessage") return MessageKind::transforms;
  return MessageKind::other;
}

TopicUse use_of(const Channel& channel) {
  switch (kind_of(channel)) {
    case MessageKind::point_cloud:
    case MessageKind::livox:
    case MessageKind::velodyne_scan:
    case MessageKind::ouster_packet:
      return TopicUse::lidar;
    case MessageKind::imu:
    case MessageKind::ouster_imu_packet:
      return TopicUse::imu;
    case MessageKind::odometry:
      return TopicUse::odometry;
    case MessageKind::fix:
      return TopicUse::gnss;
    default:
      return TopicUse::none;
  }
}

bool TopicChoice::fits(const std::string& topic, TopicUse use) const {
  return use == use_ && (name_.empty() || without_slash(name_) == without_slash(topic));
}

void TopicChoice::check(const std::vector<Channel>& channels) {
  std::vector<Channel> fitting;
  for (const Channel& channel : channels) {
    if (considers(channel)) fitting.push_back(channel);
  }
  if (fitting.empty()) fail_for_none("");
  std::stable_partition(fitting.begin(), fitting.end(), [](const Channel& each) { return !has_raw_packets(each); });
  for (const Channel& channel : fitting) confirm(channel);
}

bool TopicChoice::considers(const Channel& channel) {
  const TopicUse use = use_of(channel);
  topics_[channel.topic] = {channel.topic, channel.type, use};
  if (topics_.size() > limits::topics) throw InputError(recording_ + ": there are more topics than the limit of 10000");
  return fits(channel.topic, use);
}

bool TopicChoice::confirm(const Channel& channel) {
  if (!chosen_) chosen_ = channel;
  if (without_slash(chosen_->topic) == without_slash(channel.topic)) return true;
  if (!is_decoded_into(channel, *chosen_) && !is_decoded_into(*chosen_, channel)) fail_for_several();
  return false;
}

void TopicChoice::finish(const std::vector<std::string>& losses) const {
  if (!chosen_) fail_for_none(losses.empty() ? "" : ". " + losses.front());
}

std::string TopicChoice::spelled(bool only_usable) const {
  constexpr std::size_t most = 40;
  std::vector<std::string> parts;
  for (const auto& [name, topic] : topics_) {
    if (!only_usable || topic.use == use_) parts.push_back(name + " (" + topic.type + ")");
  }
  if (parts.size() > most) {
    parts[most] = "and " + std::to_string(parts.size() - most) + " more";
    parts.resize(most + 1);
  }
  return joined(parts, ", ");
}

void TopicChoice::fail_for_several() const {
  const UseWords words = words_for(use_);
  fail("there are several " + words.noun + " topics; choose one with " + words.flag + ": " + spelled(true));
}

void TopicChoice::fail_for_none(const std::string& remark) const {
  const UseWords words = words_for(use_);
  if (topics_.empty()) fail("the recording has no topics" + remark);
  const bool others = std::any_of(topics_.begin(), topics_.end(), [&](const auto& entry) {
    return entry.second.use == use_ && !fits(entry.first, use_);
  });
  if (others) {
    fail("there are no " + words.noun + " messages on the topic " + in_quotes(name_) + "; choose one with " +
         words.flag + ": " + spelled(true) + remark);
  }
  std::string advice;
  for (const auto& [name, topic] : topics_) {
    const auto sensor = use_ == TopicUse::lidar ? other_sensor_of_type(topic.type) : std::nullopt;
    if (sensor) advice = "; " + refusal_of_packets(*sensor);
  }
  fail("there are no " + words.noun + " messages (" + words.types + ") for " + words.flag + " to choose" + advice +
       ". The topics are: " + spelled(false) + remark);
}

void TopicChoice::fail(const std::string& cause) const {
  std::vector<Topic> topics;
  for (const auto& [name, topic] : topics_) topics.push_back(topic);
  throw TopicError(recording_ + ": " + cause, use_, std::move(topics));
}

}  // namespace stemslam
