// Several runs, stored maps and saved results. wasm/src/core.d.ts declares the same names.
#include <emscripten/bind.h>

#include <algorithm>

#include "geometry/poses.hpp"
#include "handles.hpp"
#include "input/as_input.hpp"
#include "values.hpp"

namespace stemslam::bindings {
namespace {

val join(const val& handles) {
  return guarded([&] {
    std::vector<Run> runs;
    for (const RunHandle& handle : emscripten::vecFromJSArray<RunHandle>(handles)) runs.push_back(*handle.run);
    return val(RunHandle{std::make_shared<Run>(join_runs(std::move(runs)))});
  });
}

val compare(const RunHandle& before, const RunHandle& after, const std::string& settings, const val& observer) {
  return guarded([&] {
    Comparison both =
        compare_visits(*before.run, *after.run, settings_from<Settings>(settings), observer_from(observer));
    return val(MapHandle{std::make_shared<Run>(std::move(both.run)), std::make_shared<MapResult>(std::move(both.map)),
                         std::move(both.changes)});
  });
}

val read_stems(const val& files, const std::string& settings) {
  return guarded([&] {
    const auto stems = read_stem_map(sources_from(files).at(0), settings_from<ReadSettings>(settings));
    return view_of(stems).call<val>("slice");
  });
}

val locate(const val& stems, const RunHandle& handle, bool each, const val& progress) {
  return guarded([&] {
    Locator locator(points_from(stems));
    const std::vector<Frame>& frames = handle.run->frames;
    std::vector<LocationStatus> statuses;
    std::vector<Pose> poses;
    std::string tum;
    for (const Frame& frame : frames) {
      const Location location = each ? locator.find(frame) : locator.push(frame);
      statuses.push_back(location.status);
      poses.push_back(location.map_from_sensor);
      if (location.status != LocationStatus::lost) append_tum_line(tum, frame.stamp(), location.map_from_sensor);
      if (!progress(static_cast<double>(poses.size()) / static_cast<double>(frames.size())).as<bool>())
        throw Cancelled();
    }
    return object({{"statuses", statuses}, {"poses", flat_poses(poses)}, {"tum", copy_of(tum)}});
  });
}

/// Embind hands over a Uint8Array's bytes as they are.
bool is_saved(const std::string& start) { return is_saved_result(start); }

val open_saved(const val& files) {
  return guarded([&] {
    SavedResult saved = open_result(sources_from(files).at(0));
    const auto run = std::make_shared<Run>(std::move(saved.run));
    MapHandle map{run, std::make_shared<MapResult>(std::move(saved.map))};
    if (!saved.changes.empty()) map.changes = std::move(saved.changes);
    return object({{"placement", saved.placement.placed ? to_js(saved.placement) : val::undefined()},
                   {"run", val(RunHandle{run})},
                   {"map", val(map)}});
  });
}

val placement_from_saved(const MapHandle& map, const val& files) {
  return guarded([&] {
    const SavedResult earlier = open_result(sources_from(files).at(0));
    const std::vector<Frame>& frames = map.run->frames;
    const auto alike = [](const Frame& a, const Frame& b) { return a.stems == b.stems; };
    const auto& first = earlier.run.frames;
    if (std::mismatch(first.begin(), first.end(), frames.begin(), frames.end(), alike).first != first.end()) {
      throw InputError("this saved result is not the first run of the map");
    }
    const Placement placement = carried_placement(earlier, *map.run, *map.result);
    return placement.placed ? to_js(placement) : val::undefined();
  });
}

}  // namespace

EMSCRIPTEN_BINDINGS(visits) {
  emscripten::function("join", join);
  emscripten::function("compare", compare);
  emscripten::function("readStemMap", read_stems);
  emscripten::function("locate", locate);
  emscripten::function("isSaved", is_saved);
  emscripten::function("open", open_saved);
  emscripten::function("placementFrom", placement_from_saved);
}

}  // namespace stemslam::bindings
