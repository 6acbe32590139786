#include "pipeline/checks.hpp"

#include <algorithm>

#include "plausibility/units.hpp"
#include "run/runs.hpp"

namespace stemslam {
namespace {

void require(bool holds, const char* message) {
  if (!holds) throw InputError(message);
}

bool within(double value, double low, double high) { return value >= low && value <= high; }

}  // namespace

void check_input(const Run& run, const Settings& settings) {
  require(!run.frames.empty(), "the input holds no frames");
  require(run.frames.size() > 1 || run.registered || run.points,
          "the input holds a single frame, and a map needs at least two: give one file a frame, or a table with a "
          "frame column. If it is a point cloud, it is too sparse to show stems, as airborne scans are");
  const std::vector<FrameSpan> spans = spans_of(run);
  require(std::all_of(spans.begin(), spans.end(), [](const FrameSpan& span) { return span.first < span.end; }),
          "the starts of the runs must rise, and lie among the frames");
  require(std::any_of(run.frames.begin(), run.frames.end(), [](const Frame& frame) { return !frame.stems.empty(); }),
          "no frame holds a stem");
  require(within(settings.drop_frames, 0, 90), "the share of frames to drop must be from 0 to 90 percent");
  require(within(settings.pairs, 0, 10'000), "the number of pairs must be from 0 to 10000");
  require(settings.max_gap >= 2, "the largest gap of a pair must be at least 2 frames");
  require(within(settings.candidate_overlap, 0, 1), "the overlap of a candidate must be from 0 to 1");
  require(within(settings.match_overlap, 0, 1), "the overlap of a match must be from 0 to 1");
  require(within(settings.gate_error, 0, 100), "the gate's error must be from 0 to 100 m");
  require(within(settings.gate_slope, 0, 100), "the gate's slope must be from 0 to 100 m");
  require(settings.threads >= 0, "the number of threads must not be negative");
  refuse_other_units(run);
}

}  // namespace stemslam
