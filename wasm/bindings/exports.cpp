// The result files, by the names that the command line gives them. wasm/src/core.d.ts declares the same calls.
#include <emscripten/bind.h>

#include <ostream>

#include "crs/crs.hpp"
#include "handles.hpp"
#include "outputs/run_trajectory.hpp"
#include "settings/thinning_fields.hpp"
#include "stemslam/cloud.hpp"
#include "stemslam/saved.hpp"
#include "values.hpp"

namespace stemslam::bindings {
namespace {

/// Hands a file to JavaScript as it is written, so that a large cloud is never in the instance's memory twice.
class PieceBuffer : public std::streambuf {
 public:
  PieceBuffer() { setp(bytes_.data(), bytes_.data() + bytes_.size()); }

  val finish() {
    hand_over();
    return pieces_;
  }

 protected:
  int_type overflow(int_type next) override {
    hand_over();
    return next == traits_type::eof() ? traits_type::not_eof(next) : sputc(traits_type::to_char_type(next));
  }

 private:
  void hand_over() {
    pieces_.call<void>("push", copy_of(std::string_view(pbase(), pptr() - pbase())));
    setp(pbase(), epptr());
  }

  static constexpr std::size_t piece_bytes = 1U << 20U;
  std::vector<char> bytes_ = std::vector<char>(piece_bytes);
  val pieces_ = val::array();
};

struct ExportFile {
  std::string name;
  std::function<void(std::ostream&)> write;
};

/// The files must not outlive the arguments.
std::vector<ExportFile> export_files(const MapHandle& handle, const Placement& placement,
                                     const CoordinateSystem& system, const ThinningLimits& limits) {
  const Run& run = *handle.run;
  const MapResult& map = *handle.result;
  const auto survey_file = [&](Export what) {
    return [&, what](std::ostream& out) { write_export(out, what, run, map, placement, system); };
  };
  std::vector<ExportFile> files{
      {"trees.csv", survey_file(Export::trees_csv)},
      {"trajectory.tum", survey_file(Export::path_tum)},
      {"report.json", [&](std::ostream& out) { out << report_json(run, map); }},
      {"path.csv", survey_file(Export::path_csv)},
      {"detections.ply", survey_file(Export::detections_ply)},
      {"residuals.csv", survey_file(Export::residuals_csv)},
      {"survey.json", survey_file(Export::survey_json)},
      {"survey.gpkg", survey_file(Export::geopackage)},
      {"trees.geojson", survey_file(Export::trees_geojson)},
      {"path.geojson", survey_file(Export::path_geojson)},
      {"cloud.las", [&](std::ostream& out) { write_cloud_las(out, map, placement); }},
      {"terrain.asc", [&](std::ostream& out) { write_terrain_asc(out, map, placement); }},
      {"stem_curves.csv", [&](std::ostream& out) { write_stem_curves_csv(out, map, placement); }},
      {"thinning.json",
       [&](std::ostream& out) { out << thinning_json(report_thinning(run, map, placement, limits), placement); }},
  };
  if (handle.changes) {
    files.push_back({"changes.csv", [&](std::ostream& out) { out << changes_csv(map, *handle.changes, placement); }});
  }
  for (std::size_t which = 0; which <= run.run_starts.size(); ++which) {
    files.push_back({"trajectory-" + std::to_string(which + 1) + ".tum",
                     [&, which](std::ostream& out) { write_run_trajectory(out, run, map, placement, which); }});
  }
  return files;
}

val export_file(const MapHandle& map, const std::string& name, const val& given_placement, const val& given_system,
                const std::string& given_limits) {
  return guarded([&] {
    Placement placement = placement_from(given_placement);
    CoordinateSystem system = system_from(given_system);
    if (system.name.empty()) {
      system = survey::system_of_results(*map.run, placement);
    } else if (placement.placed) {
      placement.crs = survey::definition_of(system);
    }
    const auto limits = settings_from<ThinningLimits>(given_limits);
    const std::vector<ExportFile> files = export_files(map, placement, system, limits);
    std::vector<std::string> names;
    for (const ExportFile& file : files) names.push_back(file.name);

    PieceBuffer buffer;
    std::ostream out(&buffer);
    out.exceptions(std::ios::badbit);
    files[choice_from("name", names, name)].write(out);
    return buffer.finish();
  });
}

val save(const MapHandle& map, const val& placement) {
  return guarded([&] {
    const auto changes = map.changes.value_or(std::vector<TreeChange>{});
    return copy_of(save_result(*map.run, *map.result, placement_from(placement), changes));
  });
}

}  // namespace

EMSCRIPTEN_BINDINGS(exports) {
  emscripten::function("exportFile", export_file);
  emscripten::function("save", save);
}

}  // namespace stemslam::bindings
