#include "reference_flags.hpp"

#include <algorithm>

#include "files.hpp"
#include "formats/references/reference_files.hpp"
#include "formats/tables/cells.hpp"
#include "formats/tables/encoding.hpp"
#include "support/limits.hpp"

namespace stemslam::cli {
namespace {

std::vector<double> numbers_in_flag(const std::string& flag, const std::string& text, std::size_t count,
                                    const char* form) {
  std::vector<std::string_view> cells;
  split_cells(text, text.find(',') == std::string::npos ? ' ' : ',', cells);
  std::vector<double> numbers;
  for (const std::string_view cell : cells)
    numbers.push_back(plain_number(cell.substr(cell.starts_with('+') ? 1 : 0)).value_or(NAN));
  if (numbers.size() != count ||
      !std::all_of(numbers.begin(), numbers.end(), [](double number) { return std::isfinite(number); })) {
    throw InputError(flag + " takes " + form + ", not " + in_quotes(text));
  }
  return numbers;
}

}  // namespace

void ReferenceFlags::declare(Options& options) {
  options.group(
      "Placing (by one reference at most)",
      {field("gnss", "A track: GPX, NMEA, RTKLIB .pos, a bag, or a table of time,x,y or time,lat,lon", gnss_.path),
       field("gnss_topic", "The NavSatFix topic of that bag, or else of the input", gnss_.topic),
       field("control", "Control points: tree,x,y or map_x,map_y,x,y", control_),
       field("stem_map", "Surveyed stems: x,y", stem_map_),
       field("crs",
             "The results' coordinate system: a code like EPSG:3067, WKT, a PROJ string or a .prj file. "
             "Degrees go to their UTM zone by default",
             crs_),
       field("clock_offset", "s that the track's clock is ahead of the frames'; estimated by default", clock_offset_),
       field("antenna", "x,y,z of the GNSS antenna in the sensor's frame, in m; estimated by default", antenna_)});
}

CoordinateSystem ReferenceFlags::system() const {
  if (crs_.empty()) return {};
  std::error_code error;
  const bool file = std::filesystem::is_regular_file(crs_, error) || lower_case(crs_).ends_with(".prj");
  if (!file) return coordinate_system(crs_);
  ByteReader text = decoded_text(ByteReader(open_source(crs_)));
  return coordinate_system(std::string(text.take(limits::line_bytes)));
}

std::optional<Reference> ReferenceFlags::read(const std::vector<std::string>& inputs, const ReadSettings& reading,
                                              const CoordinateSystem& system) const {
  const int given = (gnss_.given() ? 1 : 0) + (control_.empty() ? 0 : 1) + (stem_map_.empty() ? 0 : 1);
  if (given > 1) throw InputError("give only one of --gnss, --control and --stem-map");
  if (!gnss_.given() && !(clock_offset_.empty() && antenna_.empty()))
    throw InputError("--clock-offset and --antenna need --gnss");
  if (given == 0) return std::nullopt;
  if (!control_.empty())
    return projected(read_reference(ReferenceKind::control_points, {open_source(control_)}), system);
  if (!stem_map_.empty()) return projected(read_reference(ReferenceKind::stem_map, {open_source(stem_map_)}), system);

  Reference track =
      survey::read_reference_files(ReferenceKind::track, gnss_.sources(inputs), {gnss_.topic, reading.topic});
  if (!clock_offset_.empty())
    track.clock_offset = numbers_in_flag("--clock-offset", clock_offset_, 1, "seconds").front();
  if (!antenna_.empty())
    track.antenna = Eigen::Vector3d(numbers_in_flag("--antenna", antenna_, 3, "x,y,z in metres").data());
  return projected(std::move(track), system);
}

}  // namespace stemslam::cli
