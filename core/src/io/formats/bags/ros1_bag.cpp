// ROS 1 bags, format 2.0: each record is a header of name=value fields and then data, both after their lengths.
#include <map>

#include "formats/bags/decompress.hpp"
#include "formats/bags/field_reader.hpp"
#include "formats/sensors/recording_limits.hpp"

namespace stemslam {
namespace {

constexpr std::string_view bag_version_line = "#ROSBAG V2.0\n";

enum class BagOp : std::uint8_t { message = 2, file_header = 3, index = 4, chunk = 5, chunk_info = 6, connection = 7 };

std::string_view bag_field(std::string_view header, std::string_view name) {
  for (FieldReader fields(header); fields.left() > 0;) {
    const std::string_view field = fields.array();
    if (field.starts_with(name) && field.substr(name.size()).starts_with('=')) return field.substr(name.size() + 1);
  }
  throw Damage("a record lacks its field " + std::string(name));
}

/// A record up to its data, which the reader stands before.
struct BagRecord {
  std::string header;
  std::uint32_t length;

  explicit BagRecord(ByteReader& bytes)
      : header(take_record(bytes, next_length(bytes), limits::metadata_bytes)), length(next_length(bytes)) {}

  template <class Number>
  [[nodiscard]] Number number(std::string_view name) const {
    return FieldReader(bag_field(header, name)).number<Number>();
  }
  [[nodiscard]] BagOp op() const { return number<BagOp>("op"); }

  /// Of a connection record, whose data it takes.
  Channel take_channel(ByteReader& bytes) const {
    const std::string_view details = take_record(bytes, length, limits::metadata_bytes);
    return channel_of(bag_field(header, "topic"), bag_field(details, "type"), "ros1");
  }

  static std::uint32_t next_length(ByteReader& bytes) { return load<std::uint32_t>(take_record(bytes, 4, 4), 0); }
};

class Ros1BagReader {
 public:
  explicit Ros1BagReader(MessageSink& sink) : sink_(sink) {}

  void read(ByteReader& file) {
    if (file.take(bag_version_line.size()) != bag_version_line) {
      file.fail("only bags of format 2.0 are read; convert this one with `rosbag fix`");
    }
    try {
      bool indexed = false;
      bool empty = true;
      while (!file.at_end()) {
        const BagRecord record(file);
        indexed = indexed || record.op() == BagOp::chunk_info;
        empty = empty && record.op() != BagOp::chunk;
        record.op() == BagOp::chunk ? read_chunk(record, file) : read_record(record, file);
      }
      if (!indexed && !empty) throw Damage("the index at the end is missing");
    } catch (const Damage& damage) {
      sink_.lose(breaks_off(file, damage));
    }
    damaged_.report(sink_);
  }

 private:
  void read_chunk(const BagRecord& record, ByteReader& file) {
    // The lengths are filled in when the chunk is closed, so one that was still open runs to the end of the file.
    const bool open = record.length == 0;
    const std::uint64_t start = file.offset();
    const std::uint64_t size = open ? limits::chunk_bytes : record.number<std::uint32_t>("size");
    try {
      if (size > limits::chunk_bytes) throw Damage("a chunk is beyond the limit of 1 GiB");
      ByteReader chunk(
          decompressed(file, open ? UINT64_MAX : record.length, bag_field(record.header, "compression"), size));
      while (!chunk.at_end()) read_record(BagRecord(chunk), chunk);
      if (chunk.offset() != size) throw Damage("a chunk is cut short");
    } catch (const Damage& damage) {
      if (open || !file.skip(start + record.length - file.offset())) throw;
      damaged_.add(damage, start);
    }
    skip_record(file, start + record.length - file.offset());
  }

  void read_record(const BagRecord& record, ByteReader& bytes) {
    if (record.op() == BagOp::connection) {
      Channel channel = record.take_channel(bytes);
      if (wanted_.size() > limits::topics) throw Damage("there are more connections than the limit of 10000");
      if (sink_.wants(channel)) wanted_[record.number<std::uint32_t>("conn")] = std::move(channel);
      return;
    }
    const auto found =
        record.op() == BagOp::message ? wanted_.find(record.number<std::uint32_t>("conn")) : wanted_.end();
    if (found == wanted_.end()) return skip_record(bytes, record.length);
    const double time = FieldReader(bag_field(record.header, "time")).time();
    sink_.take({found->second, time, take_record(bytes, record.length, limits::message_bytes)});
  }

  MessageSink& sink_;
  std::map<std::uint32_t, Channel> wanted_;
  DamagedChunks damaged_;
};

}  // namespace

void read_ros1_bag(ByteReader& file, MessageSink& sink) { Ros1BagReader(sink).read(file); }

std::vector<Channel> ros1_bag_channels(const Source& file) {
  ByteReader start = reader_from(file, bag_version_line.size());
  const BagRecord header(start);
  const auto position = header.number<std::uint64_t>("index_pos");
  const auto count = header.number<std::uint32_t>("conn_count");
  if (position == 0 || count > limits::topics) throw Damage("there is no usable index");
  ByteReader index = reader_from(file, position);
  std::vector<Channel> channels;
  while (channels.size() < count) channels.push_back(BagRecord(index).take_channel(index));
  return channels;
}

}  // namespace stemslam
