#include <algorithm>
#include <cmath>

#include "boundaries/polygon_files.hpp"
#include "crs/crs.hpp"
#include "formats/archives/gzip.hpp"
#include "formats/archives/zip.hpp"
#include "formats/file_set.hpp"
#include "formats/tables/cells.hpp"
#include "formats/tables/encoding.hpp"
#include "formats/tables/numbers.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace stemslam {
namespace {

bool is_geographic_system(const std::string& crs) {
  const std::string text = lower_case(trimmed(crs));
  const std::array codes{"epsg:4326", "epsg:4258", "epsg:4269", "epsg:4979"};
  return text.starts_with("geog") || text.starts_with("geodcrs") || std::count(codes.begin(), codes.end(), text) > 0;
}

std::string whole_file(ByteReader bytes) {
  std::string content(bytes.take(limits::boundary_bytes + 1));
  if (content.size() > limits::boundary_bytes) throw InputError("the file is larger than the limit of 64 MiB");
  return content;
}

std::string as_text_file(const std::string& bytes) {
  return whole_file(decoded_text(ByteReader(source_from_bytes("", bytes))));
}

Boundary boundary_from_bytes(const std::string& bytes, const std::string& prj) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\0\0\x27\x0A"sv)) return boundary_from_shapefile(bytes, prj);
  if (bytes.starts_with("SQLite format 3")) return boundary_from_geopackage(source_from_bytes("", bytes));
  const std::string text = as_text_file(bytes);
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  if (first != std::string::npos && text[first] == '{') return boundary_from_geojson(text);
  if (lower_case(text).find("polygon") != std::string::npos) return boundary_from_wkt(text);
  throw InputError("this is no GeoJSON, GeoPackage, shapefile or WKT polygon");
}

}  // namespace

void RingCollector::start_ring() {
  if (boundary_.rings.empty() || !boundary_.rings.back().empty()) boundary_.rings.emplace_back();
}

void RingCollector::add_corner(double x, double y) {
  if (!(std::abs(x) < limits::coordinate && std::abs(y) < limits::coordinate))
    throw InputError("a corner is no number, or too large for a coordinate");
  if (++corners_ > limits::boundary_corners)
    throw InputError("the boundary has more than the limit of " + counted(limits::boundary_corners, "corner"));
  boundary_.rings.back().emplace_back(x, y);
}

Boundary RingCollector::finish(const std::string& crs) {
  std::erase_if(boundary_.rings, [](const auto& ring) { return ring.empty(); });
  if (boundary_.rings.empty()) throw InputError("it holds no polygon; for a plot's centre, give x,y,radius");
  for (std::vector<Eigen::Vector2d>& ring : boundary_.rings) {
    if (const Eigen::Vector2d first = ring.front(); first != ring.back()) ring.push_back(first);
  }
  if (is_geographic_system(crs)) {
    boundary_.coordinates = Boundary::Coordinates::degrees;
  } else {
    boundary_.crs = survey::known_system(crs);
  }
  return std::move(boundary_);
}

std::optional<Boundary> parse_boundary(const std::string& text) {
  const std::string words = lower_case(text);
  if (words.find("polygon") != std::string::npos && words.find('(') != std::string::npos &&
      trimmed(words).ends_with(')'))
    return boundary_from_wkt(text);
  if (text.empty() || text.find_first_not_of("0123456789+-.,;eE ") != std::string::npos) return std::nullopt;
  std::vector<std::string_view> cells;
  const char delimiter = text.find(';') != std::string::npos ? ';' : text.find(',') != std::string::npos ? ',' : ' ';
  split_cells(text, delimiter, cells);
  std::vector<double> numbers;
  for (const std::string_view cell : cells) {
    const SpelledNumber number = spelled_number(cell);
    numbers.push_back(number.with_point.value_or(number.with_comma.value_or(NAN)));
  }
  if (numbers.size() != 3 || !(std::abs(numbers[0]) + std::abs(numbers[1]) < limits::coordinate) || !(numbers[2] > 0))
    throw InputError("a circle is x,y,radius with a radius above 0, not " + in_quotes(text));
  return Boundary{{}, {numbers[0], numbers[1]}, numbers[2]};
}

Boundary read_boundary(std::vector<Source> files) {
  if (files.size() == 1 && extension_of(files.front().name) == "zip") files = zip_entries(std::move(files.front()));
  const auto named = [&](std::string_view extension) {
    return std::find_if(files.begin(), files.end(),
                        [&](const Source& file) { return extension_of(file.name) == extension; });
  };
  const auto shapes = files.size() == 1 ? files.begin() : named("shp");
  if (shapes == files.end())
    throw InputError("a boundary is one file, or a .shp with the files beside it, not " +
                     counted(files.size(), "file"));
  const std::string name = printable(shapes->name);
  try {
    const std::string prj = named("prj") == files.end() || named("prj") == shapes
                                ? ""
                                : as_text_file(whole_file(ByteReader(*named("prj"))));
    return boundary_from_bytes(whole_file(unpacked(ByteReader(*shapes))), prj);
  } catch (const InputError& error) {
    const std::string cause = error.what();
    throw InputError(cause.starts_with(name) ? cause : name + ": " + cause);
  } catch (const std::out_of_range&) {
    throw InputError(name + ": the file is damaged or cut short");
  }
}

}  // namespace stemslam
