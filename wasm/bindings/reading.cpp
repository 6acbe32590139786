// From files, samples and arrays to a run. wasm/src/core.d.ts declares the same names.
#include <emscripten/bind.h>

#include "handles.hpp"
#include "stemslam/samples.hpp"
#include "values.hpp"

namespace stemslam::bindings {
namespace {

val read_observed(std::vector<Source> sources, const ReadSettings& settings, const val& observer) {
  return val(RunHandle{std::make_shared<Run>(read_run(std::move(sources), settings, sweep_observer_from(observer))),
                       settings.topic});
}

val read_files(const val& files, const std::string& settings, const val& observer) {
  return guarded([&] { return read_observed(sources_from(files), settings_from<ReadSettings>(settings), observer); });
}

val read_sample(const std::string& name, const val& observer) {
  return guarded([&] { return read_observed(sample_files(enum_from<Sample>("sample", name)), {}, observer); });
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

}  // namespace

EMSCRIPTEN_BINDINGS(reading) {
  emscripten::function("read", read_files);
  emscripten::function("sample", read_sample);
  emscripten::function("runOf", run_of_frames);
}

}  // namespace stemslam::bindings
