// ASPRS LAS 1.4, sections 2.4, 2.5, 2.7 and 3.
#include "formats/clouds/las_header.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "formats/clouds/records.hpp"

namespace stemslam {
namespace {

/// Byte offsets in the public header block.
namespace las_at {
constexpr std::size_t encoding = 6;
constexpr std::size_t major_version = 24;
constexpr std::size_t minor_version = 25;
constexpr std::size_t header_size = 94;
constexpr std::size_t points_offset = 96;
constexpr std::size_t record_count = 100;
constexpr std::size_t point_format = 104;
constexpr std::size_t record_length = 105;
constexpr std::size_t legacy_count = 107;
constexpr std::size_t scale = 131;
constexpr std::size_t offset = 155;
constexpr std::size_t bounds = 179;
constexpr std::size_t end_of_1_0 = 227;
constexpr std::size_t extended_offset = 235;
constexpr std::size_t extended_count = 243;
constexpr std::size_t count = 247;
constexpr std::size_t end_of_1_4 = 375;
}  // namespace las_at

/// The records that are used, by their id.
class LasVariableRecords {
 public:
  /// Reads `count` records that end before the offset `end`. A broken one ends the list, as the points need none.
  LasVariableRecords(ByteReader& file, std::uint32_t count, std::uint64_t end, bool extended) {
    constexpr std::size_t longest = 1U << 16U;
    const std::size_t head_bytes = extended ? 60 : 54;
    for (; count > 0 && file.offset() + head_bytes <= end; --count) {
      const std::string_view head = file.take(head_bytes);
      if (head.size() < head_bytes) return;
      const std::string_view user = head.substr(2, 16);
      const bool used = user.starts_with("LASF_Projection") || user.starts_with("laszip encoded");
      const auto id = load<std::uint16_t>(head, 18);
      const std::uint64_t size = extended ? load<std::uint64_t>(head, 20) : load<std::uint16_t>(head, 20);
      if (size > end - file.offset()) return;
      if (used && contents_.contains(id) && size <= longest) {
        contents_[id] = file.take(static_cast<std::size_t>(size));
      } else {
        file.skip(size);
      }
    }
  }

  [[nodiscard]] const std::string& laz_description() const { return contents_.at(laszip); }

  [[nodiscard]] LasCrs crs(bool wkt_first) const {
    LasCrs first = crs_in_geo_keys(contents_.at(geo_keys), contents_.at(geo_doubles));
    LasCrs second = crs_in_wkt(contents_.at(wkt));
    if (wkt_first) std::swap(first, second);
    first.complete_with(second);
    return first;
  }

 private:
  enum : unsigned { wkt = 2112, laszip = 22204, geo_keys = 34735, geo_doubles = 34736 };

  std::map<unsigned, std::string> contents_{{wkt, ""}, {laszip, ""}, {geo_keys, ""}, {geo_doubles, ""}};
};

std::string read_public_block(ByteReader& file) {
  constexpr std::string_view what = "the LAS header";
  std::string block(file.take_whole(las_at::end_of_1_0, what));
  const auto major = load<std::uint8_t>(block, las_at::major_version);
  const auto minor = load<std::uint8_t>(block, las_at::minor_version);
  if (major != 1 || minor > 4) {
    file.fail("LAS " + std::to_string(major) + "." + std::to_string(minor) +
              " is unknown; versions 1.0 to 1.4 are read");
  }
  if (minor == 4 && load<std::uint16_t>(block, las_at::header_size) >= las_at::end_of_1_4) {
    block += file.take_whole(las_at::end_of_1_4 - las_at::end_of_1_0, what);
  }
  return block;
}

LasHeader parse_public_block(std::string_view block) {
  constexpr unsigned compression_bits = 0xC0;
  const auto number = [&](std::size_t at, std::size_t index) { return load<double>(block, at + 8 * index); };
  const auto vector = [&](std::size_t at) { return Eigen::Vector3d(number(at, 0), number(at, 1), number(at, 2)); };
  const unsigned format = load<std::uint8_t>(block, las_at::point_format);
  LasHeader header;
  header.records = {format & ~compression_bits, load<std::uint16_t>(block, las_at::record_length)};
  header.compressed = (format & compression_bits) != 0;
  header.scale = vector(las_at::scale);
  header.offset = vector(las_at::offset);
  // Steps of more than 1e-5 degrees, which is a metre, would be of no use.
  header.fits_degrees = std::abs(header.scale.x()) < 2e-5 && std::abs(number(las_at::bounds, 0)) <= 360 &&
                        std::abs(number(las_at::bounds, 2)) <= 90;
  if (block.size() == las_at::end_of_1_4) {
    header.records.count = load<std::uint64_t>(block, las_at::count);
    header.extended_at = load<std::uint64_t>(block, las_at::extended_offset);
    header.extended_count = load<std::uint32_t>(block, las_at::extended_count);
  }
  if (header.records.count == 0) header.records.count = load<std::uint32_t>(block, las_at::legacy_count);
  return header;
}

}  // namespace

LasHeader read_las_header(ByteReader& file) {
  constexpr unsigned wkt_bit = 16;
  const std::string block = read_public_block(file);
  LasHeader header = parse_public_block(block);
  const LasRecords& records = header.records;
  check_point_count(file, records.count);
  if (records.format >= LasRecords::shortest.size()) {
    file.fail("the point format " + std::to_string(records.format) + " is unknown; formats 0 to 10 are read");
  }
  const std::uint64_t start = load<std::uint32_t>(block, las_at::points_offset);
  if (records.length < LasRecords::shortest[records.format] || start < block.size() || !header.scale.allFinite() ||
      header.scale.prod() == 0 || !header.offset.allFinite()) {
    file.fail("the LAS header is damaged: its record length, start of points, scale or offset is impossible");
  }
  file.skip(std::clamp<std::uint64_t>(load<std::uint16_t>(block, las_at::header_size), block.size(), start) -
            block.size());
  const LasVariableRecords variable(file, load<std::uint32_t>(block, las_at::record_count), start, false);
  header.laz_description = variable.laz_description();
  header.crs = variable.crs((load<std::uint16_t>(block, las_at::encoding) & wkt_bit) != 0);
  if (!file.skip(start - file.offset())) fail_for_missing_points(file, records.count, 0);
  return header;
}

LasCrs read_extended_crs(ByteReader& file, const LasHeader& header) {
  if (header.extended_count == 0 || header.extended_at < file.offset()) return {};
  file.skip(header.extended_at - file.offset());
  return LasVariableRecords(file, header.extended_count, ~std::uint64_t{0}, true).crs(true);
}

}  // namespace stemslam
