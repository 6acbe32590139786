#include "formats/bags/container.hpp"

#include "formats/sensors/recording_limits.hpp"
#include "support/text.hpp"

namespace stemslam {

Channel channel_of(std::string_view topic, std::string_view type, std::string_view encoding) {
  if (topic.size() > limits::name_bytes || type.size() > limits::name_bytes) {
    throw Damage("the name of a topic or type is beyond the limit of 1 KiB");
  }
  Channel channel{printable(topic), printable(type)};
  constexpr std::string_view infix = "/msg/";
  if (const std::size_t at = channel.type.find(infix); at != std::string::npos)
    channel.type.erase(at, infix.size() - 1);
  if (encoding == "ros1") channel.serialisation = Serialisation::ros1;
  if (encoding == "cdr") channel.serialisation = Serialisation::cdr;
  return channel;
}

std::function<std::size_t(std::span<char>)> stream_from(const Source& file, std::uint64_t offset) {
  return [read_at = file.read_at, size = file.size, offset](std::span<char> buffer) mutable {
    const std::size_t count = offset < size ? read_at(offset, buffer) : 0;
    offset += count;
    return count;
  };
}

std::string_view take_record(ByteReader& bytes, std::uint64_t count, std::size_t limit) {
  if (count > limit) throw Damage("a record is beyond the limit of " + std::to_string(limit >> 20U) + " MiB");
  const std::string_view record = bytes.take(static_cast<std::size_t>(count));
  if (record.size() < count) throw Damage("a record is cut short");
  return record;
}

void skip_record(ByteReader& bytes, std::uint64_t count) {
  if (!bytes.skip(count)) throw Damage("a record is cut short");
}

std::string breaks_off(const ByteReader& file, const Damage& damage) {
  return "breaks off near byte " + std::to_string(file.offset()) + " (" + damage.what() +
         "); what comes before is read";
}

void DamagedChunks::add(const Damage& damage, std::uint64_t offset) {
  if (count_++ == 0) first_ = "near byte " + std::to_string(offset) + " (" + damage.what() + ")";
}

void DamagedChunks::report(MessageSink& sink) const {
  if (count_ == 0) return;
  sink.lose("has " + counted(count_, "damaged chunk") + ", the first " + first_ +
            ", so messages may be missing or wrong");
}

}  // namespace stemslam
