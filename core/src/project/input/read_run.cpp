// The public calls, which feed the records of an input to the estimator for their kind.
#include "input/as_input.hpp"
#include "input/record_reader.hpp"
#include "input/run_builder.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace stemslam {
namespace {

Run read_and_estimate(std::vector<Source> sources, const ReadSettings& settings, const SweepObserver& observer,
                      bool live, const std::function<void(Frame)>& on_frame) {
  RunBuilder builder(settings.up, observer, !live, on_frame);
  const auto add = [&](Record record) { std::visit([&](auto& typed) { builder.add(std::move(typed)); }, record); };
  return builder.finish(read_records(std::move(sources), settings, live, add, observer.progress));
}

}  // namespace

Run read_frames(std::vector<Source> sources, const std::function<void(Frame)>& on_frame, const ReadSettings& settings) {
  return read_frames(std::move(sources), on_frame, settings, {.threads = 1});
}

Run read_frames(std::vector<Source> sources, const std::function<void(Frame)>& on_frame, const ReadSettings& settings,
                const SweepObserver& observer) {
  if (auto saved = open_if_saved(sources)) {
    Run run = runs_of(*saved);
    for (Frame& frame : std::exchange(run.frames, {})) on_frame(std::move(frame));
    return run;
  }
  return read_and_estimate(std::move(sources), settings, observer, true, on_frame);
}

Run read_run(std::vector<Source> sources, const ReadSettings& settings) {
  return read_run(std::move(sources), settings, {});
}

Run read_run(std::vector<Source> sources, const ReadSettings& settings, const SweepObserver& observer) {
  if (auto saved = open_if_saved(sources)) return runs_of(*saved);
  std::vector<Frame> frames;
  std::size_t detections = 0;
  const auto keep = [&](Frame frame) {
    detections += frame.stems.size();
    if (frames.size() == limits::frames || detections > limits::detections) {
      throw InputError("the run is longer than the limit of " + counted(limits::frames, "frame") + " or " +
                       counted(limits::detections, "detection") + "; thin it with `stemslam pack`, or split it");
    }
    frames.push_back(std::move(frame));
  };
  Run run = read_and_estimate(std::move(sources), settings, observer, false, keep);
  run.frames = std::move(frames);
  return run;
}

}  // namespace stemslam
