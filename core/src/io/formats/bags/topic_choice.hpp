// Which topic of a recording is read.
#pragma once

#include <map>
#include <optional>

#include "formats/bags/container.hpp"
#include "stemslam/topics.hpp"

namespace stemslam {

/// The types of message that are read.
enum class MessageKind {
  other,
  point_cloud,
  livox,
  velodyne_scan,
  ouster_packet,
  ouster_imu_packet,
  ouster_metadata,
  imu,
  odometry,
  fix,
  transforms
};

MessageKind kind_of(const Channel& channel);
TopicUse use_of(const Channel& channel);
bool has_raw_packets(const Channel& channel);

/// Takes the topic that was named, or else the only one for its use. Throws TopicError as soon as that cannot be: by
/// the index before any message is read, or without one when a second topic speaks or the recording ends.
/// A driver's packets and the clouds that it made of them count as one topic, that of the clouds.
class TopicChoice {
 public:
  TopicChoice(TopicUse use, std::string name, std::string recording)
      : use_(use), name_(std::move(name)), recording_(std::move(recording)) {}

  /// All channels of the recording.
  void check(const std::vector<Channel>& channels);
  /// Notes the channel, and tells whether it could be the one.
  bool considers(const Channel& channel);
  /// A channel that was considered has a message. Tells whether it is to be read.
  bool confirm(const Channel& channel);
  /// `losses` tell what of the recording could not be read.
  void finish(const std::vector<std::string>& losses) const;

  [[nodiscard]] std::string chosen() const { return chosen_ ? chosen_->topic : name_; }

 private:
  [[nodiscard]] bool fits(const std::string& topic, TopicUse use) const;
  [[nodiscard]] std::string spelled(bool only_usable) const;
  [[noreturn]] void fail_for_several() const;
  [[noreturn]] void fail_for_none(const std::string& remark) const;
  [[noreturn]] void fail(const std::string& cause) const;

  TopicUse use_;
  std::string name_;
  std::string recording_;
  std::map<std::string, Topic> topics_;
  std::optional<Channel> chosen_;
};

}  // namespace stemslam
