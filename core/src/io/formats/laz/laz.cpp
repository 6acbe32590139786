#include "formats/laz/laz.hpp"

#include <algorithm>

#include "formats/laz/arithmetic.hpp"
#include "formats/laz/chunks.hpp"

namespace stemslam {
namespace {

enum class LazScheme : std::uint16_t { one_stream = 1, pointwise_chunks = 2, layered_chunks = 3 };

struct LazDescription {
  LazScheme scheme;
  std::uint32_t chunk_points;

  [[nodiscard]] bool chunks_vary() const { return chunk_points == 0 || chunk_points == 0xFFFFFFFF; }
};

/// The record lists the parts of a point, which follow from the point format, each with the version of its coding.
LazDescription parse_laz_description(const ByteReader& file, std::string_view record, const LasRecords& records) {
  constexpr std::size_t items_at = 34;
  constexpr std::size_t item_bytes = 6;
  constexpr std::uint16_t legacy_wave_packet = 9;
  if (record.size() < items_at || record.size() < items_at + item_bytes * load<std::uint16_t>(record, items_at - 2)) {
    file.fail("the points are marked as compressed, but the LASzip record is missing or damaged");
  }
  const auto scheme = static_cast<LazScheme>(load<std::uint16_t>(record, 0));
  bool known = load<std::uint16_t>(record, 2) == 0 &&
               (records.is_legacy() ? scheme == LazScheme::one_stream || scheme == LazScheme::pointwise_chunks
                                    : scheme == LazScheme::layered_chunks);
  std::size_t length = 0;
  for (std::size_t item = 0; item < load<std::uint16_t>(record, items_at - 2); ++item) {
    const auto field = [&](std::size_t at) { return load<std::uint16_t>(record, items_at + item * item_bytes + at); };
    const std::uint16_t version = field(4);
    length += field(2);
    known = known && (records.is_legacy() ? version == 2 || (version == 1 && field(0) == legacy_wave_packet)
                                          : version == 3 || version == 4);
  }
  if (!known) {
    file.fail(
        "this LAZ has a coding from before LASzip 2.0, or an unknown one; write it anew with `laszip -i in.laz -o "
        "out.laz` or `pdal translate in.laz out.laz`");
  }
  if (length != records.length) file.fail("the LASzip record and the header disagree on the length of a point");
  if (length - LasRecords::shortest.at(records.format) > laz::most_extra_bytes) {
    file.fail("a point has more than the limit of " + std::to_string(laz::most_extra_bytes) + " extra bytes");
  }
  return {scheme, load<std::uint32_t>(record, 12)};
}

/// Only the chunk table, which follows the points, says how many each chunk has. So they are held in memory.
void read_varying_pointwise_chunks(ByteReader& file, std::uint64_t table_at, const LasRecords& records,
                                   const LasPointSink& sink) {
  if (table_at < file.offset() || table_at - file.offset() > laz::most_held_bytes) {
    file.fail(
        "LAZ of point formats 0 to 5 with chunks of varying size needs its chunk table, within the limit of 1 GiB; "
        "write it anew with `laszip -i in.laz -o out.laz`");
  }
  const auto size = static_cast<std::size_t>(table_at - file.offset());
  ByteReader chunks(source_from_bytes(file.name(), std::string(file.take_whole(size, "the compressed points"))));
  file.take_whole(8, "the chunk table");
  laz::Decoder table(file);
  laz::ResidualModel differences(32, 2);
  std::uint32_t points = 0;
  std::uint32_t bytes = 0;
  for (std::uint64_t left = records.count; left > 0; left -= points) {
    points += differences.read(table, 0);
    bytes += differences.read(table, 1);
    const std::uint64_t end = chunks.offset() + bytes;
    if (points == 0 || points > left) laz::fail_for_damage(file);
    laz::read_pointwise_chunk(chunks, records, points, sink);
    if (end - chunks.offset() > laz::most_padding || !chunks.skip(end - chunks.offset())) laz::fail_for_damage(file);
  }
}

}  // namespace

void read_laz_points(ByteReader& file, std::string_view description, const LasRecords& records,
                     const LasPointSink& sink) {
  const LazDescription coding = parse_laz_description(file, description, records);
  if (records.count == 0) return;
  if (coding.scheme == LazScheme::one_stream) return laz::read_pointwise_chunk(file, records, records.count, sink);

  const std::uint64_t start = file.offset();
  const auto table_at = load<std::uint64_t>(file.take_whole(8, "the compressed points"), 0);
  if (coding.scheme == LazScheme::layered_chunks) {
    for (std::uint64_t left = records.count; left > 0;) left -= laz::read_layered_chunk(file, records, left, sink);
    return;
  }
  if (coding.chunks_vary()) return read_varying_pointwise_chunks(file, table_at, records, sink);
  for (std::uint64_t done = 0; done < records.count; done += coding.chunk_points) {
    laz::read_pointwise_chunk(file, records, std::min<std::uint64_t>(coding.chunk_points, records.count - done), sink);
  }
  // A writer that could not go back, or was stopped, leaves -1 or the field's own place in it.
  const bool table_known = table_at > start && table_at != ~std::uint64_t{0};
  if (table_known && table_at - file.offset() > laz::most_padding) laz::fail_for_damage(file);
}

}  // namespace stemslam
