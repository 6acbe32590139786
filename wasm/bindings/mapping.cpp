// Runs, maps and matching. wasm/src/core.d.ts declares the same names.
#include <emscripten/bind.h>

#include "formats/odometry_file.hpp"
#include "geometry/stand.hpp"
#include "handles.hpp"
#include "settings/thinning_fields.hpp"
#include "values.hpp"

namespace stemslam::bindings {
namespace {

val detections(const RunHandle& handle) {
  return guarded([&] {
    const std::vector<Frame>& frames = handle.run->frames;
    std::vector<std::uint32_t> starts{0};
    std::vector<double> numbers;
    for (const Frame& frame : frames) {
      starts.push_back(starts.back() + frame.stems.size());
      numbers.push_back(static_cast<double>(frame.number));
    }
    const val stems = val::global("Float64Array").new_(3 * starts.back());
    for (std::size_t at = 0; at < frames.size(); ++at)
      stems.call<void>("set", view_of(frames[at].stems), 3 * starts[at]);
    return object({{"stems", stems}, {"starts", copy_of(starts)}, {"numbers", copy_of(numbers)}});
  });
}

val take_odometry(RunHandle& handle, const val& files, const std::string& topic) {
  return guarded([&] {
    add_odometry(*handle.run, sources_from(files), {topic, handle.lidar_topic});
    return val::undefined();
  });
}

val map(const RunHandle& handle, const std::string& settings, const val& observer) {
  return guarded([&] {
    MapResult result = map_run(*handle.run, settings_from<Settings>(settings), observer_from(observer));
    return val(MapHandle{handle.run, std::make_shared<MapResult>(std::move(result))});
  });
}

val map_data(const MapHandle& handle) {
  return guarded([&] {
    return object({{"result", map_result(*handle.run, *handle.result)}, {"changes", handle.changes}});
  });
}

/// The convergence test for an error along level axes.
val basin(const MapHandle& handle, const val& error) {
  return guarded([&] {
    Stand level = handle.result->stand;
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
  class_<MapHandle>("Map").function("data", map_data).function("basin", basin);
  function("match", match);
  function("describeSettings", describe_settings);
}

}  // namespace stemslam::bindings
