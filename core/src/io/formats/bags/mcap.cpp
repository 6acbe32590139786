// MCAP: each record is an opcode, a 64-bit length and its fields.
#include <map>
#include <set>

#include "formats/bags/decompress.hpp"
#include "formats/bags/field_reader.hpp"
#include "formats/sensors/recording_limits.hpp"
#include "support/crc32.hpp"

namespace stemslam {
namespace {

constexpr std::string_view mcap_mark = "\x89MCAP0\r\n";

enum class McapOp : std::uint8_t {
  invalid = 0,
  footer = 2,
  schema = 3,
  channel = 4,
  message = 5,
  chunk = 6,
  statistics = 11,
  data_end = 15
};

/// A record up to its fields, which the reader stands before.
struct McapRecord {
  static constexpr std::size_t prefix_bytes = 9;
  McapOp op;
  std::uint64_t length;

  explicit McapRecord(ByteReader& bytes) {
    FieldReader fields(take_record(bytes, prefix_bytes, prefix_bytes));
    op = fields.number<McapOp>();
    length = fields.number<std::uint64_t>();
    if (op == McapOp::invalid) throw Damage("a record has no type");
  }
};

/// Channels name their type through a schema that was declared before them.
class McapSchemas {
 public:
  void add(std::string_view record) {
    FieldReader fields(record);
    const auto id = fields.number<std::uint16_t>();
    types_[id] = fields.text().substr(0, limits::name_bytes + 1);
  }

  std::pair<std::uint16_t, Channel> channel_in(std::string_view record) {
    FieldReader fields(record);
    const auto id = fields.number<std::uint16_t>();
    const std::string& type = types_[fields.number<std::uint16_t>()];
    const std::string_view topic = fields.text();
    return {id, channel_of(topic, type, fields.text())};
  }

 private:
  std::map<std::uint16_t, std::string> types_;
};

class McapReader {
 public:
  explicit McapReader(MessageSink& sink) : sink_(sink) {}

  void read(ByteReader& file) {
    if (file.take(mcap_mark.size()) != mcap_mark) file.fail("only MCAP files of version 0 are read");
    try {
      for (McapRecord record(file); record.op != McapOp::data_end && record.op != McapOp::footer;
           record = McapRecord(file)) {
        record.op == McapOp::chunk ? read_chunk(record, file) : read_record(record, file);
      }
    } catch (const Damage& damage) {
      sink_.lose(breaks_off(file, damage));
    }
    damaged_.report(sink_);
  }

 private:
  void read_chunk(const McapRecord& record, ByteReader& file) {
    const std::uint64_t start = file.offset();
    const auto rest = [&] { return record.length - (file.offset() - start); };
    constexpr std::size_t longest_prefix = 128;
    FieldReader fields(file.peek(static_cast<std::size_t>(std::min<std::uint64_t>(record.length, longest_prefix))));
    const std::size_t at_hand = fields.left();
    fields.bytes(16);  // the times of its first and last message
    const auto size = fields.number<std::uint64_t>();
    const auto checksum = fields.number<std::uint32_t>();  // 0 if it was not computed
    const std::string method(fields.text());
    const auto packed_length = fields.number<std::uint64_t>();
    file.skip(at_hand - fields.left());
    try {
      if (size > limits::chunk_bytes) throw Damage("a chunk is beyond the limit of 1 GiB");
      const Source records = decompressed(file, std::min(packed_length, rest()), method, size);
      std::uint32_t sum = 0;
      ByteReader chunk({records.name, [&](std::span<char> buffer) {
                          const std::size_t count = records.read(buffer);
                          if (checksum != 0) sum = crc32_of({buffer.data(), count}, sum);
                          return count;
                        }});
      while (!chunk.at_end()) read_record(McapRecord(chunk), chunk);
      if (chunk.offset() != size) throw Damage("a chunk is cut short");
      if (sum != checksum) throw Damage("its checksum is wrong");
    } catch (const Damage& damage) {
      if (!file.skip(rest())) throw;
      damaged_.add(damage, start);
    }
    skip_record(file, rest());
  }

  void read_record(const McapRecord& record, ByteReader& bytes) {
    if (record.op == McapOp::schema) return schemas_.add(take_record(bytes, record.length, limits::metadata_bytes));
    if (record.op == McapOp::channel) {
      auto [id, channel] = schemas_.channel_in(take_record(bytes, record.length, limits::metadata_bytes));
      if (sink_.wants(channel)) wanted_[id] = std::move(channel);
      return;
    }
    const auto found =
        record.op == McapOp::message ? wanted_.find(FieldReader(bytes.peek(2)).number<std::uint16_t>()) : wanted_.end();
    if (found == wanted_.end()) return skip_record(bytes, record.length);
    FieldReader fields(take_record(bytes, record.length, limits::message_bytes));
    fields.bytes(6);  // the channel and the sequence number
    const double time = seconds_from_nanoseconds(fields.number<std::uint64_t>());
    fields.bytes(8);  // the time of publishing
    sink_.take({found->second, time, fields.bytes(fields.left())});
  }

  MessageSink& sink_;
  McapSchemas schemas_;
  std::map<std::uint16_t, Channel> wanted_;
  DamagedChunks damaged_;
};

/// The channels that have messages by a statistics record; none if it does not say.
std::set<std::uint16_t> used_mcap_channels(std::string_view record) {
  FieldReader fields(record);
  fields.bytes(42);  // counts and times of the whole file
  std::set<std::uint16_t> used;
  for (FieldReader counts(fields.array()); counts.left() > 0;) {
    const auto id = counts.number<std::uint16_t>();
    if (counts.number<std::uint64_t>() > 0) used.insert(id);
  }
  return used;
}

}  // namespace

void read_mcap(ByteReader& file, MessageSink& sink) { McapReader(sink).read(file); }

std::vector<Channel> mcap_channels(const Source& file) {
  constexpr std::size_t footer_bytes = 20 + mcap_mark.size();  // from its first field, the summary's position
  ByteReader footer = reader_from(file, file.size - footer_bytes);
  const std::string_view end = take_record(footer, footer_bytes, footer_bytes);
  if (!end.ends_with(mcap_mark) || load<std::uint64_t>(end, 0) == 0) throw Damage("there is no summary");

  ByteReader summary = reader_from(file, load<std::uint64_t>(end, 0));
  McapSchemas schemas;
  std::map<std::uint16_t, Channel> declared;
  std::set<std::uint16_t> used;
  for (McapRecord record(summary); record.op != McapOp::footer; record = McapRecord(summary)) {
    const std::string_view fields = take_record(summary, record.length, limits::metadata_bytes);
    if (record.op == McapOp::schema) schemas.add(fields);
    if (record.op == McapOp::channel) declared.insert(schemas.channel_in(fields));
    if (record.op == McapOp::statistics) used = used_mcap_channels(fields);
  }
  std::vector<Channel> channels;
  for (const std::uint16_t id : used) {
    // A summary need not repeat the channels or their schemas.
    if (declared[id].type.empty()) throw Damage("the summary leaves out a channel");
    channels.push_back(declared[id]);
  }
  if (channels.empty()) throw Damage("the summary counts no messages");
  return channels;
}

}  // namespace stemslam
