#include "summary.hpp"

#include <algorithm>
#include <span>

#include "console.hpp"
#include "run/runs.hpp"
#include "support/text.hpp"

namespace stemslam::cli {
namespace {

std::string in_metres(double length) { return fixed(length, length < 0.1 ? 3 : length < 1 ? 2 : 1) + " m"; }

std::string frames_of(const Run& run, const Doubt& doubt) {
  const auto name = [&](std::size_t frame) {
    const std::string number = std::to_string(run.frames[frame].number);
    return run.run_starts.empty() ? number : number + " of run " + std::to_string(run_number(run, frame));
  };
  if (doubt.last - doubt.first + 1 == run.frames.size()) return "all frames";
  if (doubt.first == doubt.last) return "frame " + name(doubt.first);
  return "frames " + name(doubt.first) + " to " + name(doubt.last);
}

}  // namespace

std::string summary(const MapResult& result) {
  std::string text = counted(result.trees.size(), "tree") + " from " + counted(result.frames.size(), "frame") + " in " +
                     fixed(result.seconds, 2) + " s";
  // A registered cloud has no path to drift.
  if (result.verdict == Verdict::failed || result.drift.horizontal == 0) return text;
  text += "; expected drift " + in_metres(result.drift.horizontal) + " horizontal";
  if (!result.stand.planar) text += ", " + in_metres(result.drift.vertical) + " vertical";
  if (!result.stages.empty()) text += "; scatter about the trees " + in_metres(result.stages.back().quality.rmse);
  return text;
}

void say_verdict(const Run& run, const MapResult& result) {
  constexpr std::size_t most = 10;
  for (const Doubt& doubt : std::span(result.doubts).first(std::min(most, result.doubts.size()))) {
    say_warning(frames_of(run, doubt) + ": " + doubt.reason);
  }
  if (result.verdict == Verdict::tracked) {
    say("verdict: tracked throughout");
  } else if (result.verdict == Verdict::doubtful) {
    say("WARNING: THE MAP IS DOUBTFUL; report.json lists its " + counted(result.doubts.size(), "doubt"));
  } else {
    say("WARNING: MAPPING FAILED. Do not trust this map");
  }
}

}  // namespace stemslam::cli
