#include "formats/bags/bag_sweeps.hpp"

#include "formats/bags/bag_reader.hpp"
#include "formats/bags/cloud_messages.hpp"
#include "formats/bags/field_reader.hpp"
#include "formats/sensors/other_packets.hpp"
#include "formats/sensors/ouster.hpp"
#include "formats/sensors/recording_limits.hpp"
#include "formats/sensors/velodyne.hpp"

namespace stemslam {
namespace {

class BagSweepReader : public BagReader {
 public:
  BagSweepReader(std::vector<Source> files, std::vector<OusterMetadata> metadata, Reading& reading)
      : BagReader(std::move(files), TopicUse::lidar, reading.settings().topic),
        metadata_(std::move(metadata)),
        reading_(reading) {}

  void emit_sweeps() {
    for (const std::string& warning : read()) reading_.warn(warning);
    if (decoder_) decoder_->finish();
  }

 private:
  [[nodiscard]] bool also_wants(const Channel& channel) const override {
    return kind_of(channel) == MessageKind::ouster_metadata;
  }

  void on_message(const BagMessage& message) override {
    const MessageKind kind = kind_of(message.channel);
    if (kind == MessageKind::ouster_metadata) return add_metadata(message);
    if (!std::exchange(named_, true)) reading_.note("the sweeps are those of the topic " + message.channel.topic);
    if (kind == MessageKind::point_cloud) read_point_cloud(message, place(), reading_);
    if (kind == MessageKind::livox) read_livox_cloud(message, place(), reading_);
    if (kind == MessageKind::velodyne_scan) add_velodyne_scan(message);
    if (kind == MessageKind::ouster_packet) add_ouster_packet(message);
  }

  /// A message need not be a revolution, so its packets are cut into sweeps like those of a capture.
  void add_velodyne_scan(const BagMessage& message) {
    FieldReader fields(message);
    const double scan_time = read_header(fields, message.log_time).time;
    if (!decoder_) decoder_ = velodyne_decoder(reading_, place());
    for (auto left = fields.number<std::uint32_t>(); left > 0; --left) {
      const double stamp = fields.time();
      const std::string_view packet = fields.bytes(velodyne_packet_bytes);
      if (!is_velodyne_packet(packet)) {
        if (const auto sensor = other_sensor_of(packet)) throw InputError(place() + ": " + refusal_of_packets(*sensor));
        throw Damage("a packet is not a Velodyne's");
      }
      decoder_->add(packet, stamp > 0 ? stamp : scan_time);
    }
  }

  void add_ouster_packet(const BagMessage& message) {
    const std::string_view packet = FieldReader(message).array();
    if (!decoder_) {
      for (const auto& [topic, json] : published_metadata_) {
        auto metadata = ouster_metadata(json, topic);
        // Legacy packets have no serial number, so that of two such sensors is told by the topic's namespace.
        const bool beside = message.channel.topic.starts_with(topic.substr(0, topic.rfind('/') + 1));
        if (metadata) metadata_.insert(beside ? metadata_.begin() : metadata_.end(), std::move(*metadata));
      }
      decoder_ = ouster_decoder(metadata_, packet, reading_);
    }
    if (!decoder_) throw InputError(place() + ": " + lack_of_ouster_metadata(metadata_));
    decoder_->add(packet, message.log_time);
  }

  /// It is only kept here, since a recording of clouds has the topic too and does not need it to be readable.
  void add_metadata(const BagMessage& message) {
    constexpr std::size_t most_sensors = 16;
    if (published_metadata_.size() == most_sensors) return;
    published_metadata_[message.channel.topic] = FieldReader(message).text().substr(0, limits::metadata_bytes + 1);
  }

  std::vector<OusterMetadata> metadata_;
  Reading& reading_;
  std::unique_ptr<PacketDecoder> decoder_;
  std::map<std::string, std::string> published_metadata_;  ///< JSON by topic
  bool named_ = false;
};

}  // namespace

void read_bag_sweeps(std::vector<Source> files, Reading& reading) {
  std::vector<OusterMetadata> metadata = take_ouster_metadata(files);
  BagSweepReader(std::move(files), std::move(metadata), reading).emit_sweeps();
}

}  // namespace stemslam
