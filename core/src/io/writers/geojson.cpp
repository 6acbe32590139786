// After RFC 7946. Heights stay out of the geometry: GeoJSON's are ellipsoidal, and the map's need not be.
#include <cmath>
#include <ostream>

#include "support/text.hpp"
#include "writers/layers.hpp"

namespace stemslam::survey {
namespace {

std::string json_position(const Eigen::Vector3d& point, const CoordinateSystem& system) {
  constexpr int decimals = 9;  // a tenth of a millimetre on the ground
  const Eigen::Vector2d degrees = system.to_degrees(point.head<2>());
  if (!degrees.allFinite()) {
    throw InputError(fixed(point.x(), 0) + ", " + fixed(point.y(), 0) + " lies outside " + in_quotes(system.name));
  }
  return '[' + fixed(degrees.x(), decimals) + ',' + fixed(degrees.y(), decimals) + ']';
}

std::string json_value(const AttributeValue& value, int decimals) {
  if (const auto* number = std::get_if<double>(&value); number != nullptr && std::isfinite(*number))
    return fixed(*number, decimals);
  const auto* text = std::get_if<std::string>(&value);
  if (text == nullptr) return "null";
  std::string quoted = "\"";
  for (const char letter : printable(*text)) quoted.append(letter == '"' || letter == '\\' ? 1 : 0, '\\') += letter;
  return quoted + '"';
}

std::string json_properties(const Layer& layer, std::size_t feature) {
  std::vector<std::string> members;
  for (const Attribute& attribute : layer.attributes)
    members.push_back('"' + attribute.name + "\":" + json_value(attribute.values.at(feature), attribute.decimals));
  return '{' + joined(members, ",") + '}';
}

}  // namespace

void write_geojson(std::ostream& out, const Layer& layer, const CoordinateSystem& system) {
  if (!system.to_degrees) {
    throw InputError("GeoJSON is in longitude and latitude, so the map must be placed in a known coordinate system");
  }
  out << R"({"type":"FeatureCollection","features":[)";
  for (std::size_t feature = 0; feature < layer.features.size(); ++feature) {
    std::vector<std::string> positions;
    for (const Eigen::Vector3d& point : layer.features[feature].front().front())
      positions.push_back(json_position(point, system));
    out << (feature == 0 ? "\n" : ",\n") << R"({"type":"Feature","properties":)" << json_properties(layer, feature)
        << R"(,"geometry":{"type":)"
        << (layer.geometry == Geometry::point ? R"("Point","coordinates":)" + positions.front()
                                              : R"("LineString","coordinates":[)" + joined(positions, ",") + ']')
        << "}}";
  }
  out << "\n]}\n";
}

}  // namespace stemslam::survey
