#include "settings/fields.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "formats/tables/cells.hpp"
#include "formats/tables/numbers.hpp"
#include "geometry/poses.hpp"
#include "support/text.hpp"

namespace stemslam {
namespace {

[[noreturn]] void refuse(const std::string& name, const std::string& expected, std::string_view text) {
  throw InputError("the setting " + name + " must be " + expected + ", not " + in_quotes(text));
}

void check_bounds(const std::string& name, double value, Bounds bounds, std::string_view text) {
  if (value < bounds.low) refuse(name, "at least " + shortest(bounds.low), text);
  if (value > bounds.high) refuse(name, "at most " + shortest(bounds.high), text);
}

template <class Integer>
Field integer_field(std::string name, std::string help, Integer& value, Bounds bounds) {
  const auto set = [name, bounds, &value](std::string_view text) {
    Integer parsed = 0;
    const char* end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, parsed);
    if (error != std::errc() || stop != end) {
      refuse(name, "a whole number up to " + std::to_string(std::numeric_limits<Integer>::max()), text);
    }
    check_bounds(name, static_cast<double>(parsed), bounds, text);
    value = parsed;
  };
  return {std::move(name), std::move(help), Field::Kind::number, {}, [&value] { return std::to_string(value); }, set};
}

double finite_number(const std::string& name, std::string_view text) {
  const std::optional<double> parsed = plain_number(text);
  if (!parsed || !std::isfinite(*parsed)) refuse(name, "a number", text);
  return *parsed;
}

template <std::size_t Count>
std::array<double, Count> parse_numbers(const std::string& name, std::string_view text, const char* form) {
  std::vector<std::string_view> cells;
  split_cells(text, text.find(',') == std::string_view::npos ? ' ' : ',', cells);
  std::array<double, Count> values{};
  if (cells.size() != Count) refuse(name, form, text);
  for (std::size_t index = 0; index < Count; ++index)
    values[index] = finite_number(name, cells[index].substr(cells[index].starts_with('+') ? 1 : 0));
  return values;
}

Pose parse_pose(const std::string& name, std::string_view text) {
  const PoseValues values = parse_numbers<7>(name, text, "seven numbers, x y z qx qy qz qw");
  const std::optional<Pose> pose = pose_from_values(values);
  if (!pose) refuse(name, "x y z and a unit quaternion", text);
  return *pose;
}

}  // namespace

Field field(std::string name, std::string help, std::string& value) {
  const auto set = [&value](std::string_view text) { value = text; };
  return {std::move(name), std::move(help), Field::Kind::text, {}, [&value] { return value; }, set};
}

Field field(std::string name, std::string help, bool& value) {
  const auto set = [name, &value](std::string_view text) {
    if (text != "true" && text != "false") refuse(name, "true or false", text);
    value = text == "true";
  };
  return {std::move(name), std::move(help), Field::Kind::flag, {}, [&value] { return value ? "true" : "false"; }, set};
}

Field field(std::string name, std::string help, double& value, Bounds bounds) {
  const auto set = [name, bounds, &value](std::string_view text) {
    const double parsed = finite_number(name, text);
    check_bounds(name, parsed, bounds, text);
    value = parsed;
  };
  return {std::move(name), std::move(help), Field::Kind::number, {}, [&value] { return shortest(value); }, set};
}

Field field(std::string name, std::string help, int& value, Bounds bounds) {
  return integer_field(std::move(name), std::move(help), value, bounds);
}

Field field(std::string name, std::string help, std::int64_t& value, Bounds bounds) {
  return integer_field(std::move(name), std::move(help), value, bounds);
}

Field field(std::string name, std::string help, std::uint64_t& value, Bounds bounds) {
  return integer_field(std::move(name), std::move(help), value, bounds);
}

Field field(std::string name, std::string help, Pose& value) {
  const auto get = [&value] {
    std::vector<std::string> words;
    for (const double number : values_of(value)) words.push_back(shortest(number));
    return joined(words, " ");
  };
  const auto set = [name, &value](std::string_view text) { value = parse_pose(name, text); };
  return {std::move(name), std::move(help), Field::Kind::text, {}, get, set};
}

Field choice_field(std::string name, std::string help, std::vector<std::string> choices,
                   std::function<std::size_t()> get, std::function<void(std::size_t)> set) {
  const auto get_name = [choices, get = std::move(get)] { return choices.at(get()); };
  const auto set_name = [name, choices, set = std::move(set)](std::string_view text) {
    const auto found = std::find(choices.begin(), choices.end(), text);
    if (found == choices.end()) refuse(name, "one of " + joined(choices, ", "), text);
    set(static_cast<std::size_t>(found - choices.begin()));
  };
  return {std::move(name), std::move(help), Field::Kind::text, std::move(choices), get_name, set_name};
}

std::vector<Field> fields_of(Settings& settings) {
  return {
      field("method", "Odometry alone, the paper's corrections too, or also loop closure and bundle adjustment",
            settings.method),
      field("order", "The order of the corrections, by the frames that each spans", settings.order),
      field("powers", "The rule that spreads a correction over its frames", settings.powers),
      field("drop_frames", "Percent of the frames to eliminate, those with most map error first", settings.drop_frames,
            {0, 100}),
      field("pairs", "The number of corrective pairs", settings.pairs, {0}),
      field("max_gap", "Frames between the two of a pair, at most", settings.max_gap, {1}),
      field("candidate_overlap", "A candidate pair's view cones overlap by more than this", settings.candidate_overlap,
            {0, 1}),
      field("match_overlap", "A match is dropped below this overlap", settings.match_overlap, {0, 1}),
      field("gate_error", "The gate is: error < gate-error + overlap * gate-slope (m)", settings.gate_error, {0}),
      field("gate_slope", "The gate's slope (m)", settings.gate_slope, {0}),
      field("threads", "0 takes every core; the result does not depend on it", settings.threads, {0}),
      field("seed", "Of the random choices", settings.seed),
      field("min_dbh", "The stand table counts no stem thinner than this (m); 0.07 is usual in Finland",
            settings.min_dbh, {0, 2}),
      field("breast_height", "Where the DBH is measured in sweeps or a cloud (m above the ground); 1.37 in the US",
            settings.breast_height, {1, 1.6}),
  };
}

std::vector<Field> fields_of(MatchSettings& settings) {
  return {
      field("method", "ICP from the guess, Go-ICP about it, or stem patterns with no guess", settings.method),
      field("search", "Go-ICP's space: the paper's, or all rotations", settings.search),
      field("guess", "Target from source: x y z qx qy qz qw", settings.guess),
      field("budget", "Go-ICP cells to visit at most; 0 takes the search's default", settings.budget, {0}),
  };
}

std::vector<Field> fields_of(PackSettings& settings) {
  return {
      field("thinning", "Scales what a frame must add to be sent: more sends fewer frames, and 0 sends all",
            settings.thinning, {0}),
      field("resolution", "Stems are rounded to this (m), and their heights to twice this", settings.resolution,
            {0.001, 1}),
  };
}

std::vector<Field> fields_of(ReadSettings& settings) {
  return {
      field("columns", "A table's columns in order, such as frame,-,x,y,dbh; - skips one", settings.columns),
      field("dbh_unit", "The unit of a table's diameters", settings.dbh_unit),
      field("angle_unit", "The unit of a table's bearings", settings.angle_unit),
      field("decimal_mark", "A table's decimal mark; the other one then groups thousands", settings.decimal_mark),
      field("detect", "Whether frames are raw sweeps in which to find the stems", settings.detect),
      field("topic", "The lidar topic of a bag that has several", settings.topic),
      field("length_unit", "The unit of coordinates whose file names none", settings.length_unit),
      field("up", "The axis of the sensor's frame that points up", settings.up),
      field("imu_topic", "The IMU topic of a bag that has several", settings.imu_topic),
      field("no_imu", "Leave out the IMU of a bag or a capture", settings.no_imu),
  };
}

std::vector<Field> fields_of(ThinningLimits& limits) {
  return {
      field("min_road_spacing", "Between the strip roads' centre lines (m); Finnish guidance is 20",
            limits.min_road_spacing, {0}),
      field("min_road_width", "Between the edge trees (m); Finnish guidance is 4", limits.min_road_width, {0}),
      field("max_road_width", "Likewise; Finnish guidance is 4.5", limits.max_road_width, {0}),
      field("max_intensity", "Percent of the basal area that may be removed", limits.max_intensity, {0, 100}),
      field("min_basal_area", "That must remain (m2/ha)", limits.min_basal_area, {0}),
      field("min_stems", "That must remain (stems/ha)", limits.min_stems, {0}),
  };
}

std::vector<Field> fields_of(Reference& track) {
  const auto clock = [&track] { return track.clock_offset ? shortest(*track.clock_offset) : ""; };
  const auto set_clock = [&track](std::string_view text) {
    track.clock_offset.reset();
    if (!text.empty()) track.clock_offset = parse_numbers<1>("clock_offset", text, "seconds").front();
  };
  const auto antenna = [&track] {
    const Eigen::Vector3d place = track.antenna.value_or(Eigen::Vector3d::Zero());
    return track.antenna ? joined({shortest(place.x()), shortest(place.y()), shortest(place.z())}, ",") : "";
  };
  const auto set_antenna = [&track](std::string_view text) {
    track.antenna.reset();
    if (!text.empty()) track.antenna = Eigen::Vector3d(parse_numbers<3>("antenna", text, "x,y,z in metres").data());
  };
  return {{"clock_offset",
           "s that the track's clock is ahead of the frames'; estimated by default",
           Field::Kind::text,
           {},
           clock,
           set_clock},
          {"antenna",
           "x,y,z of the GNSS antenna in the sensor's frame, in m; estimated by default",
           Field::Kind::text,
           {},
           antenna,
           set_antenna}};
}

std::vector<Field> fields_of(ReportHeading& heading) {
  return {field("title", "The stand's name in the report", heading.title),
          field("author", "Who prepared the report", heading.author),
          field("remarks", "A paragraph under the report's title", heading.remarks)};
}

}  // namespace stemslam
