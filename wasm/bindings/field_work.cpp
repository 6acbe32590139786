// Boundaries, edits and the field check as plain values. wasm/src/core.d.ts declares the same calls.
#include <emscripten/bind.h>

#include "values.hpp"

namespace stemslam::bindings {
namespace {

std::optional<std::string> optional_text_from(const val& text) {
  return text.isString() ? std::optional(text.as<std::string>()) : std::nullopt;
}

val typed_boundary(const std::string& text) {
  return guarded([&] { return to_js(parse_boundary(text)); });
}

val boundary_in(const val& files) {
  return guarded([&] { return to_js(read_boundary(sources_from(files))); });
}

val edits_in(const val& files, const std::string& reading) {
  return guarded([&] { return to_js(read_edits(sources_from(files).at(0), settings_from<ReadSettings>(reading))); });
}

}  // namespace

std::optional<Boundary> boundary_from(const val& boundary, const val& system) {
  if (!is_given(boundary)) return std::nullopt;
  Boundary result;
  if (is_given(boundary["rings"])) {
    for (const val& ring : emscripten::vecFromJSArray<val>(boundary["rings"])) {
      result.rings.emplace_back();
      for (const val& corner : emscripten::vecFromJSArray<val>(ring)) result.rings.back().push_back(pair_from(corner));
    }
  }
  if (is_given(boundary["centre"])) result.centre = pair_from(boundary["centre"]);
  result.radius = optional_from<double>(boundary["radius"]).value_or(0);
  if (is_given(boundary["coordinates"]))
    result.coordinates = enum_from<Boundary::Coordinates>("coordinates", text_from(boundary["coordinates"]));
  result.crs = system_from(system);
  if (const val label = boundary["crs"]; result.crs.name.empty() && is_given(label)) {
    result.crs.name = text_from(label["name"]);
    result.crs.epsg = optional_from<int>(label["epsg"]).value_or(0);
    result.crs.wkt = text_from(label["wkt"]);
  }
  return result;
}

std::vector<Edit> edits_from(const val& edits) {
  std::vector<Edit> result;
  for (const val& edit : emscripten::vecFromJSArray<val>(edits)) {
    result.push_back({enum_from<Edit::Action>("action", text_from(edit["action"])), pair_from(edit["position"]),
                      optional_from<double>(edit["dbh"]), optional_from<double>(edit["height"]),
                      optional_text_from(edit["species"]), optional_text_from(edit["note"]),
                      text_from(edit["origin"])});
  }
  return result;
}

ReportHeading heading_from(const val& heading) {
  return {text_from(heading["title"]), text_from(heading["author"]), text_from(heading["remarks"])};
}

val to_js(const Boundary& boundary) {
  return object({{"rings", boundary.rings},
                 {"centre", boundary.centre},
                 {"radius", boundary.radius},
                 {"coordinates", boundary.coordinates},
                 {"crs", boundary.crs}});
}

val to_js(const Edit& edit) {
  return object({{"action", edit.action},
                 {"position", edit.position},
                 {"dbh", edit.dbh},
                 {"height", edit.height},
                 {"species", edit.species},
                 {"note", edit.note},
                 {"origin", edit.origin}});
}

val to_js(const FieldCheck::Pair& pair) {
  return object({{"tree", pair.tree},
                 {"dbh", pair.dbh},
                 {"fieldDbh", pair.field_dbh},
                 {"height", pair.height},
                 {"fieldHeight", pair.field_height}});
}

val to_js(const FieldCheck& check) {
  return object({{"refusal", check.refusal},
                 {"pairs", check.pairs},
                 {"fieldTrees", check.field_trees},
                 {"detectionRate", check.detection_rate},
                 {"onlyOurs", check.only_ours},
                 {"positionRmse", check.position_rmse},
                 {"dbhBias", check.dbh_bias},
                 {"dbhRmse", check.dbh_rmse},
                 {"heightBias", check.height_bias},
                 {"heightRmse", check.height_rmse}});
}

val to_js(const ReportHeading& heading) {
  return object({{"title", heading.title}, {"author", heading.author}, {"remarks", heading.remarks}});
}

EMSCRIPTEN_BINDINGS(field_work) {
  emscripten::function("parseBoundary", typed_boundary);
  emscripten::function("readBoundary", boundary_in);
  emscripten::function("readEdits", edits_in);
}

}  // namespace stemslam::bindings
