// Several runs, stored maps and saved results. wasm/src/core.d.ts declares the same names.
#include <emscripten/bind.h>

#include "handles.hpp"
#include "stemslam/saved.hpp"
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
    const ProjectHandle both;
    both.project->set_settings(settings_from<Settings>(settings));
    both.project->add_run(before.run);
    both.project->start_later_visit();
    both.project->add_run(after.run);
    both.project->update(observer_from(observer));
    return val(both);
  });
}

val read_stems(const val& files, const std::string& settings) {
  return guarded([&] {
    const auto stems = read_stem_map(sources_from(files).at(0), settings_from<ReadSettings>(settings));
    return view_of(stems).call<val>("slice");
  });
}

val locate(const val& stems, const RunHandle& handle, bool each, const val& progress) {
  return guarded(
      [&] { return located_run(locate_run(points_from(stems), *handle.run, locate_options_from(each, progress))); });
}

/// Embind hands over a Uint8Array's bytes as they are.
bool is_saved(const std::string& start) { return is_saved_result(start); }

val open_saved(const val& files) {
  return guarded([&] {
    const ProjectHandle map{std::make_shared<Project>(Project::open(sources_from(files).at(0)))};
    const Placement placement = map.project->placement();
    return object({{"placement", placement.placed ? to_js(placement) : val::undefined()},
                   {"run", val(RunHandle{std::make_shared<Run>(map.project->run())})},
                   {"map", val(map)}});
  });
}

val placement_from_saved(const ProjectHandle& map, const val& files) {
  return guarded([&] {
    const Placement placement =
        carried_placement(open_result(sources_from(files).at(0)), map.project->run(), map.project->map());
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
