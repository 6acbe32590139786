// Runs, maps and matching. wasm/src/core.d.ts declares the same names.
#include <emscripten/bind.h>

#include "handles.hpp"
#include "values.hpp"

namespace stemslam::bindings {
namespace {

val detections(const RunHandle& handle) {
  return guarded([&] { return detections_of(*handle.run); });
}

val take_odometry(RunHandle& handle, const val& files, const std::string& topic) {
  return guarded([&] {
    add_odometry(*handle.run, TrackFiles{sources_from(files), topic}, handle.lidar_topic);
    return val::undefined();
  });
}

val map(const RunHandle& handle, const std::string& settings, const val& observer) {
  return guarded([&] {
    const ProjectHandle made;
    made.project->set_settings(settings_from<Settings>(settings));
    made.project->add_run(handle.run);
    made.project->update(observer_from(observer));
    return val(made);
  });
}

/// The convergence test for an error along level axes.
val basin(const ProjectHandle& handle, const val& error) {
  return guarded([&] {
    Stand level = handle.project->map().stand;
    level.up = Eigen::Vector3d::UnitZ();
    return val(basin_measure(level, pose_from(error)));
  });
}

val match(const val& source, const val& target, const std::string& settings) {
  return guarded([&] {
    return to_js(match_stems(points_from(source), points_from(target), settings_from<MatchSettings>(settings)));
  });
}

val describe_settings() {
  Settings map;
  ReadSettings read;
  ThinningLimits thinning;
  return object({{"map", fields_of(map)}, {"read", fields_of(read)}, {"thinning", fields_of(thinning)}});
}

}  // namespace

EMSCRIPTEN_BINDINGS(mapping) {
  using emscripten::class_;
  using emscripten::function;
  class_<RunHandle>("Run")
      .function("detections", detections)
      .function("addOdometry", take_odometry)
      .function("map", map);
  function("basin", basin);
  function("match", match);
  function("describeSettings", describe_settings);
}

}  // namespace stemslam::bindings
