// Well-known text, and GeoJSON (RFC 7946, and the "crs" member of its predecessor).
#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "boundaries/polygon_files.hpp"
#include "formats/tables/cells.hpp"
#include "formats/tables/numbers.hpp"
#include "support/text.hpp"

namespace stemslam {
namespace {

using GeoJson = nlohmann::ordered_json;

void add_wkt_ring(std::string_view text, RingCollector& rings) {
  std::vector<std::string_view> corners;
  std::vector<std::string_view> numbers;
  split_cells(text, ',', corners);
  rings.start_ring();
  for (const std::string_view corner : corners) {
    split_cells(corner, ' ', numbers);
    if (numbers.size() < 2) throw InputError(in_quotes(corner) + " is no corner of a polygon");
    rings.add_corner(plain_number(numbers[0]).value_or(NAN), plain_number(numbers[1]).value_or(NAN));
  }
}

void add_json_polygon(const GeoJson& polygon, RingCollector& rings) {
  for (const GeoJson& ring : polygon) {
    rings.start_ring();
    for (const GeoJson& corner : ring) rings.add_corner(corner.at(0).get<double>(), corner.at(1).get<double>());
  }
}

void add_json_object(const GeoJson& object, RingCollector& rings) {
  if (!object.is_object()) return;
  const std::string type = object.value("type", "");
  if (type == "Polygon") add_json_polygon(object.at("coordinates"), rings);
  if (type == "Feature") add_json_object(object.at("geometry"), rings);
  if (type == "MultiPolygon") {
    for (const GeoJson& polygon : object.at("coordinates")) add_json_polygon(polygon, rings);
  }
  if (type == "FeatureCollection" || type == "GeometryCollection") {
    for (const GeoJson& member : object.at(type == "FeatureCollection" ? "features" : "geometries"))
      add_json_object(member, rings);
  }
}

/// From a name such as urn:ogc:def:crs:EPSG::3067.
std::string system_of_geojson(const GeoJson& whole) {
  const std::string name =
      whole.contains("crs") && whole["crs"].is_object() ? whole["crs"].at("properties").value("name", "") : "";
  return name.find("EPSG") == std::string::npos ? "EPSG:4326" : "EPSG:" + name.substr(name.rfind(':') + 1);
}

}  // namespace

Boundary boundary_from_wkt(std::string_view text) {
  std::string words = lower_case(text);
  std::replace_if(
      words.begin(), words.end(), [](char letter) { return letter == '\n' || letter == '\r' || letter == '\t'; }, ' ');
  RingCollector rings;
  for (std::size_t at = words.find("polygon"); at != std::string::npos; at = words.find("polygon", at)) {
    at = words.find_first_not_of("polygon zm", at);
    if (at == std::string::npos || words[at] != '(') continue;
    // The innermost brackets hold the rings.
    for (std::size_t depth = 0, opened = 0; depth > 0 || opened == 0; ++at) {
      if (at == words.size()) throw InputError("a bracket of the polygon is never closed");
      if (words[at] == '(') {
        ++depth;
        opened = at + 1;
      } else if (words[at] == ')') {
        --depth;
        if (words.find(')', opened) == at) add_wkt_ring(std::string_view(words).substr(opened, at - opened), rings);
      }
    }
  }
  // As PostGIS writes it.
  return rings.finish(words.starts_with("srid=") ? "EPSG:" + words.substr(5, words.find(';') - 5) : "");
}

Boundary boundary_from_geojson(std::string_view text) {
  constexpr int deepest = 30;
  const auto refuse_depth = [](int depth, GeoJson::parse_event_t /*event*/, GeoJson& /*value*/) {
    if (depth > deepest) throw InputError("the JSON is nested too deeply");
    return true;
  };
  try {
    const GeoJson whole = GeoJson::parse(text, refuse_depth);
    RingCollector rings;
    add_json_object(whole, rings);
    Boundary boundary = rings.finish(system_of_geojson(whole));
    // Programs write metres with no word of it.
    const Eigen::Vector2d corner = boundary.rings.front().front().cwiseAbs();
    if (corner.x() > 180 || corner.y() > 90) boundary.coordinates = Boundary::Coordinates::outputs;
    return boundary;
  } catch (const GeoJson::exception& error) {
    throw InputError("this is no sound GeoJSON: " + printable(error.what()));
  }
}

}  // namespace stemslam
