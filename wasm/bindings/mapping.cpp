// Reading, mapping, matching and live odometry. wasm/src/core.d.ts declares the same names.
#include <emscripten/bind.h>

#include "geometry/stand.hpp"
#include "handles.hpp"
#include "values.hpp"

namespace stemslam::bindings {
namespace {

val read_files(const val& files, const std::string& settings) {
  return guarded([&] {
    std::vector<Source> sources;
    for (const val& file : emscripten::vecFromJSArray<val>(files)) sources.push_back(source_from(file));
    return val(RunHandle{std::make_shared<Run>(read_run(std::move(sources), settings_from<ReadSettings>(settings)))});
  });
}

val run_of_frames(const val& frames) {
  return guarded([&] {
    const auto run = std::make_shared<Run>();
    for (const val& frame : emscripten::vecFromJSArray<val>(frames)) {
      run->frames.push_back(frame_from(frame, run->frames.empty() ? 0 : run->frames.back().number + 1));
    }
    return val(RunHandle{run});
  });
}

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

val take_odometry(RunHandle& handle, const val& file) {
  return guarded([&] {
    add_odometry(*handle.run, source_from(file));
    return val::undefined();
  });
}

val map(const RunHandle& handle, const std::string& settings, const val& progress, const val& state) {
  return guarded([&] {
    Observer observer;
    observer.progress = [&](Stage stage, double share) { return progress(to_js(stage), share).as<bool>(); };
    if (!state.isUndefined()) observer.state = [&](const MapState& now) { state(to_js(now)); };
    MapResult result = map_run(*handle.run, settings_from<Settings>(settings), observer);
    return val(MapHandle{handle.run, std::make_shared<MapResult>(std::move(result))});
  });
}

val map_data(const MapHandle& handle) {
  return guarded([&] { return to_js(*handle.result); });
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

struct LiveOdometry {
  val push(const val& frame) {
    return guarded([&] { return to_js(odometry.push(frame_from(frame, pushed++))); });
  }

  Odometry odometry;
  std::int64_t pushed = 0;
};

val describe_settings() {
  Settings map;
  ReadSettings read;
  return object({{"map", fields_of(map)}, {"read", fields_of(read)}});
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
  class_<LiveOdometry>("Odometry").constructor<>().function("push", &LiveOdometry::push);
  function("read", read_files);
  function("runOf", run_of_frames);
  function("match", match);
  function("describeSettings", describe_settings);
}

}  // namespace stemslam::bindings
