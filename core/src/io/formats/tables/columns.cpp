#include "formats/tables/columns.hpp"

#include <algorithm>
#include <array>
#include <numbers>

#include "support/text.hpp"

namespace stemslam {
namespace {

struct Unit {
  Quantity quantity;
  std::string_view name;
  double scale;
};

constexpr std::array<Unit, 13> known_units{{{Quantity::length, "m", 1},
                                            {Quantity::length, "cm", 0.01},
                                            {Quantity::length, "mm", 0.001},
                                            {Quantity::length, "in", 0.0254},
                                            {Quantity::length, "ft", 0.3048},
                                            {Quantity::length, "usft", 1200.0 / 3937},
                                            {Quantity::angle, "rad", 1},
                                            {Quantity::angle, "deg", std::numbers::pi / 180},
                                            {Quantity::angle, "gon", std::numbers::pi / 200},
                                            {Quantity::time, "s", 1},
                                            {Quantity::time, "ms", 1e-3},
                                            {Quantity::time, "us", 1e-6},
                                            {Quantity::time, "ns", 1e-9}}};

/// "sec" and "nanosec", alone or after a common name such as "header.stamp".
std::optional<TimeColumns> find_two_part_stamp(const Table& table) {
  const std::vector<ColumnName>& names = table.columns();
  const auto unit_at = [&](std::size_t at) {
    const ColumnName& column = names[at];
    if (column.name.ends_with("stamp") || column.name.ends_with("time")) return column.unit;
    return column_name("t " + column.name).unit;
  };
  for (std::size_t at = 0; at + 1 < names.size(); ++at) {
    if (unit_at(at) != "s" || unit_at(at + 1) != "ns") continue;
    const std::vector<double> parts = table.preview(at + 1);
    if (std::any_of(parts.begin(), parts.end(), [](double part) { return part >= 1e9; })) continue;
    return TimeColumns{{at, 1, true}, at + 1};
  }
  return std::nullopt;
}

}  // namespace

Column column_at(const Table& table, std::size_t index, Quantity quantity) {
  for (const Unit& unit : known_units) {
    const bool named = table.has_header() && table.columns().at(index).unit == unit.name;
    if (named && unit.quantity == quantity) return {index, unit.scale, true};
  }
  return {index};
}

std::optional<Column> find_column(const Table& table, std::initializer_list<std::string_view> names,
                                  Quantity quantity) {
  const std::optional<std::size_t> index = table.find(names);
  return index ? std::optional(column_at(table, *index, quantity)) : std::nullopt;
}

std::optional<Column> find_frame_column(const Table& table) {
  return find_column(table, {"frame",    "frameid", "frameno",  "framenr", "framenum",   "framenumber", "frameindex",
                             "frameidx", "scan",    "scanid",   "scanno",  "scannumber", "scanindex",   "scanidx",
                             "sweep",    "sweepid", "keyframe", "step",    "timestep",   "epoch",       "seq"},
                     Quantity::number);
}

std::optional<TimeColumns> find_time_columns(const Table& table) {
  if (const auto two_parts = find_two_part_stamp(table)) return two_parts;
  // A ROS message's own stamp comes before "time", which is when it was recorded.
  const auto time = find_column(table,
                                {"fieldheaderstamp", "headerstamp", "time", "timestamp", "stamp", "t", "gpstime",
                                 "seconds", "datetime", "utc", "utctime", "timeutc", "unixtime", "sec", "secs"},
                                Quantity::time);
  if (!time) return std::nullopt;
  return TimeColumns{*time, std::nullopt, table.find({"date", "utcdate"})};
}

double TimeColumns::seconds(const Table& table) const {
  const std::string_view cell = table.text(time.index);
  if (cell.find(':') != std::string_view::npos) {
    const auto dated = date ? clock_time(std::string(table.text(*date)).append(" ").append(cell)) : std::nullopt;
    return dated ? *dated : table.time(time.index);
  }
  const double value = table.number(time.index);
  if (nanoseconds) return value + table.number(*nanoseconds) / 1e9;
  // Dividing by a power of ten rounds as the same stamp in seconds would, and multiplying by its inverse does not.
  if (time.unit_is_named) return value / std::round(1 / time.scale);
  if (!(value > 1e12 && value < 1e19)) return value;
  if (value < 1e15) return value / 1e3;
  return value / (value < 1e18 ? 1e6 : 1e9);
}

}  // namespace stemslam
