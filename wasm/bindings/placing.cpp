// Georeferencing. wasm/src/core.d.ts declares the same names.
#include <emscripten/bind.h>

#include <cmath>

#include "handles.hpp"
#include "values.hpp"

namespace stemslam::bindings {
namespace {

using emscripten::vecFromJSArray;

val read_points(const std::string& kind, const val& files, const std::string& topic, const std::string& lidar_topic) {
  return guarded([&] {
    return to_js(
        read_reference(enum_from<ReferenceKind>("kind", kind), TrackFiles{sources_from(files), topic}, lidar_topic));
  });
}

val project(const val& reference, const val& system) {
  return guarded([&] { return to_js(projected(reference_from(reference), system_from(system))); });
}

val place(const ProjectHandle& map, const val& reference) {
  return guarded([&] { return to_js(place_map(map.project->run(), map.project->map(), reference_from(reference))); });
}

}  // namespace

Reference reference_from(const val& value) {
  Reference reference;
  reference.kind = enum_from<ReferenceKind>("kind", value["kind"].as<std::string>());
  reference.geographic = value["geographic"].as<bool>();
  reference.skipped_rows = optional_from<std::size_t>(value["skippedRows"]).value_or(0);
  for (const val& point : vecFromJSArray<val>(value["points"])) {
    reference.points.push_back({pair_from(point["position"]), optional_from<double>(point["height"]),
                                optional_from<double>(point["time"]).value_or(0), optional_from<int>(point["tree"]),
                                is_given(point["onMap"]) ? pair_from(point["onMap"]) : Eigen::Vector2d(0, 0),
                                optional_from<double>(point["sigma"]), optional_from<double>(point["heightSigma"])});
  }
  reference.rigid = value["rigid"].isTrue();
  reference.crs = text_from(value["crs"]);
  reference.clock_offset = optional_from<double>(value["clockOffset"]);
  if (!std::isfinite(reference.clock_offset.value_or(0))) throw InputError("clockOffset must be finite");
  if (is_given(value["antenna"])) reference.antenna = vector_from(value["antenna"]);
  if (is_given(value["notes"])) reference.notes = vecFromJSArray<std::string>(value["notes"]);
  return reference;
}

val to_js(const Reference& reference) {
  return object({{"kind", reference.kind},
                 {"points", reference.points},
                 {"geographic", reference.geographic},
                 {"skippedRows", reference.skipped_rows},
                 {"crs", reference.crs},
                 {"clockOffset", reference.clock_offset},
                 {"antenna", reference.antenna},
                 {"notes", reference.notes},
                 {"rigid", reference.rigid}});
}

val to_js(const ReferencePoint& point) {
  return object({{"position", point.position},
                 {"height", point.height},
                 {"time", point.time},
                 {"tree", point.tree},
                 {"onMap", point.on_map},
                 {"sigma", point.sigma},
                 {"heightSigma", point.height_sigma}});
}

val to_js(const Residual& residual) {
  return object({{"point", residual.point},
                 {"tree", residual.tree},
                 {"reference", residual.reference},
                 {"placed", residual.placed},
                 {"inlier", residual.inlier},
                 {"sigma", residual.sigma},
                 {"leaveOneOut", residual.leave_one_out}});
}

val to_js(const TrackOffsets& offsets) {
  return object({{"clock", offsets.clock},
                 {"antenna", offsets.antenna},
                 {"clockUncertainty", offsets.clock_uncertainty},
                 {"antennaUncertainty", offsets.antenna_uncertainty}});
}

val to_js(const Placement& placement) {
  return object({{"placed", placement.placed},
                 {"refusal", placement.refusal},
                 {"pose", placement.world_from_map},
                 {"piece", placement.piece},
                 {"hasHeights", placement.has_heights},
                 {"rmse", placement.rmse},
                 {"turnUncertainty", placement.turn_uncertainty},
                 {"residuals", placement.residuals},
                 {"warnings", placement.warnings},
                 {"crs", placement.crs},
                 {"offsets", placement.offsets},
                 {"adjusted", placement.adjusted},
                 {"horizontalAccuracy", placement.horizontal_accuracy},
                 {"verticalAccuracy", placement.vertical_accuracy}});
}

Placement placement_from(const val& value) {
  Placement placement;
  if (!is_given(value)) return placement;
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
                                   pair_from(one["reference"]), pair_from(one["placed"]), one["inlier"].as<bool>(),
                                   optional_from<double>(one["sigma"])});
    if (is_given(one["leaveOneOut"])) placement.residuals.back().leave_one_out = pair_from(one["leaveOneOut"]);
  }
  placement.adjusted = value["adjusted"].isTrue();
  placement.horizontal_accuracy = optional_from<double>(value["horizontalAccuracy"]);
  placement.vertical_accuracy = optional_from<double>(value["verticalAccuracy"]);
  placement.crs = text_from(value["crs"]);
  if (const val offsets = value["offsets"]; is_given(offsets)) {
    placement.offsets = {offsets["clock"].as<double>(), vector_from(offsets["antenna"]),
                         optional_from<double>(offsets["clockUncertainty"]),
                         optional_from<double>(offsets["antennaUncertainty"])};
  }
  return placement;
}

EMSCRIPTEN_BINDINGS(placing) {
  emscripten::function("readReference", read_points);
  emscripten::function("project", project);
  emscripten::function("place", place);
}

}  // namespace stemslam::bindings
