// Placement, stand figures and exports. wasm/src/core.d.ts declares the same names.
#include "stemslam/survey.hpp"

#include <emscripten/bind.h>

#include <cmath>
#include <sstream>

#include "handles.hpp"
#include "values.hpp"

namespace stemslam::bindings {
namespace {

using Eigen::Vector2d;
using emscripten::vecFromJSArray;

constexpr std::array kind_names{"track", "control-points", "stem-map"};
constexpr std::array export_names{"trees.csv",      "path.csv",      "trajectory.tum",
                                  "detections.ply", "residuals.csv", "survey.json"};

template <class Enum, std::size_t Count>
Enum named(const std::array<const char*, Count>& names, const std::string& name) {
  std::size_t chosen = 0;
  const auto choose = [&](std::size_t index) { chosen = index; };
  choice_field("kind", "", {names.begin(), names.end()}, {}, choose).set(name);
  return static_cast<Enum>(chosen);
}

template <class Item, class Convert>
val list_of(const std::vector<Item>& items, const Convert& convert) {
  val array = val::array();
  for (const Item& item : items) array.call<void>("push", convert(item));
  return array;
}

val pair_of(const Vector2d& point) { return to_js(std::vector{point.x(), point.y()}); }

Vector2d pair_from(const val& pair) {
  const std::vector<double> numbers = numbers_from(pair);
  if (numbers.size() != 2 || !std::isfinite(numbers[0] + numbers[1])) throw InputError("expected a finite [x, y]");
  return {numbers[0], numbers[1]};
}

template <class Number>
std::optional<Number> optional_from(const val& value) {
  return value.isNumber() ? std::optional(value.as<Number>()) : std::nullopt;
}

Reference reference_from(const val& value) {
  Reference reference;
  reference.kind = named<ReferenceKind>(kind_names, value["kind"].as<std::string>());
  reference.geographic = value["geographic"].as<bool>();
  reference.skipped_rows = optional_from<std::size_t>(value["skippedRows"]).value_or(0);
  for (const val& point : vecFromJSArray<val>(value["points"])) {
    reference.points.push_back({pair_from(point["position"]), optional_from<double>(point["height"]),
                                optional_from<double>(point["time"]).value_or(0), optional_from<int>(point["tree"]),
                                point["onMap"].as<bool>() ? pair_from(point["onMap"]) : Vector2d(0, 0)});
  }
  return reference;
}

Placement placement_from(const val& value) {
  Placement placement;
  if (value.isUndefined()) return placement;
  placement.placed = value["placed"].as<bool>();
  placement.refusal = value["refusal"].as<std::string>();
  placement.world_from_map = pose_from(value["pose"]);
  placement.piece = value["piece"].as<int>();
  placement.has_heights = value["hasHeights"].as<bool>();
  placement.rmse = value["rmse"].as<double>();
  placement.turn_uncertainty = value["turnUncertainty"].as<double>();
  placement.warnings = vecFromJSArray<std::string>(value["warnings"]);
  for (const val& one : vecFromJSArray<val>(value["residuals"])) {
    placement.residuals.push_back({one["point"].as<std::size_t>(), optional_from<int>(one["tree"]),
                                   pair_from(one["reference"]), pair_from(one["placed"]), one["inlier"].as<bool>()});
  }
  return placement;
}

val read_points(const std::string& kind, const val& file) {
  return guarded([&] {
    const Source source = source_from(file);
    std::string bytes;
    std::array<char, 1U << 14U> piece{};
    while (const std::size_t count = source.read(piece)) bytes.append(piece.data(), count);
    const Reference reference = read_reference(named<ReferenceKind>(kind_names, kind), source.name, bytes);
    const auto describe = [](const ReferencePoint& point) {
      return object({{"position", pair_of(point.position)},
                     {"height", point.height},
                     {"time", point.time},
                     {"tree", point.tree},
                     {"onMap", pair_of(point.on_map)}});
    };
    return object({{"kind", kind},
                   {"points", list_of(reference.points, describe)},
                   {"geographic", reference.geographic},
                   {"skippedRows", reference.skipped_rows}});
  });
}

val place(const MapHandle& map, const val& reference) {
  return guarded([&] {
    const Placement placement = place_map(*map.run, *map.result, reference_from(reference));
    const auto describe = [](const Residual& residual) {
      return object({{"point", residual.point},
                     {"tree", residual.tree},
                     {"reference", pair_of(residual.reference)},
                     {"placed", pair_of(residual.placed)},
                     {"inlier", residual.inlier}});
    };
    return object({{"placed", placement.placed},
                   {"refusal", placement.refusal},
                   {"pose", placement.world_from_map},
                   {"piece", placement.piece},
                   {"hasHeights", placement.has_heights},
                   {"rmse", placement.rmse},
                   {"turnUncertainty", placement.turn_uncertainty},
                   {"residuals", list_of(placement.residuals, describe)},
                   {"warnings", placement.warnings}});
  });
}

val inventory(const MapHandle& map, const val& placement) {
  return guarded([&] {
    const Inventory stand = take_inventory(*map.run, *map.result, placement_from(placement));
    const auto ring_of = [](const std::vector<Vector2d>& ring) { return list_of(ring, pair_of); };
    return object({{"outlines", list_of(stand.outlines, ring_of)},
                   {"hectares", stand.hectares},
                   {"stems", stand.stems},
                   {"stemsPerHectare", stand.stems_per_hectare},
                   {"measuredStems", stand.measured_stems},
                   {"basalArea", stand.basal_area},
                   {"meanDbh", stand.mean_dbh},
                   {"diameterClasses", stand.diameter_classes},
                   {"classWidth", Inventory::class_width},
                   {"warnings", stand.warnings}});
  });
}

val export_file(const MapHandle& map, const std::string& name, const val& placement) {
  return guarded([&] {
    std::ostringstream out;
    out.exceptions(std::ios::badbit);
    if (name == "report.json") {
      out << report_json(*map.run, *map.result);
    } else {
      write_export(out, named<Export>(export_names, name), *map.run, *map.result, placement_from(placement));
    }
    const std::string bytes = out.str();
    const auto* first = reinterpret_cast<const unsigned char*>(bytes.data());
    return val(emscripten::typed_memory_view(bytes.size(), first)).call<val>("slice");
  });
}

}  // namespace

EMSCRIPTEN_BINDINGS(survey) {
  emscripten::function("readReference", read_points);
  emscripten::function("place", place);
  emscripten::function("inventory", inventory);
  emscripten::function("exportFile", export_file);
}

}  // namespace stemslam::bindings
