#include "odometry/several_runs.hpp"

#include <algorithm>
#include <iterator>

#include "map/pieces.hpp"

namespace stemslam {
namespace {

template <class Item>
std::vector<Item> slice_of(const std::vector<Item>& items, FrameSpan span) {
  return {items.begin() + static_cast<std::ptrdiff_t>(span.first),
          items.begin() + static_cast<std::ptrdiff_t>(span.end)};
}

template <class Item>
void append_items(std::vector<Item>& items, std::vector<Item>& more) {
  items.insert(items.end(), std::make_move_iterator(more.begin()), std::make_move_iterator(more.end()));
}

void append_recording(Recording& whole, Recording part) {
  const std::size_t first = whole.frames.size();
  for (MatchedPair& step : part.steps) step.shift_frames(first);
  append_items(whole.frames, part.frames);
  append_items(whole.origins, part.origins);
  append_items(whole.mounts, part.mounts);
  append_items(whole.prior_steps, part.prior_steps);
  append_items(whole.scan_information, part.scan_information);
  append_items(whole.steps, part.steps);
  append_items(whole.step_information, part.step_information);
  append_items(whole.upright, part.upright);
  whole.rows.insert(whole.rows.end(), part.rows.begin(), part.rows.end());
  whole.runs.emplace_back(part.runs.front()).frames = {first, whole.frames.size()};

  // What must hold for every run takes the worst of them.
  whole.pair_noise = std::max(whole.pair_noise, part.pair_noise);
  whole.pair_height_noise = std::max(whole.pair_height_noise, part.pair_height_noise);
  if (part.shared > 0) whole.shared = whole.shared > 0 ? std::min(whole.shared, part.shared) : part.shared;
}

std::pair<Recording, Path> chain_one(const Run& runs, FrameSpan span, Workers& workers, const Progress& progress) {
  Run run;
  run.frames = span.is_stem_map() ? std::vector<Frame>(1) : slice_of(runs.frames, span);
  auto chained = run_odometry(run, workers, [&](double done) {
    const double frames = static_cast<double>(span.first) + done * static_cast<double>(span.size());
    if (progress) progress(frames / static_cast<double>(runs.frames.size()));
  });
  if (span.is_stem_map()) chained.first.origins.front() = LocalFrame(runs.frames[span.first], Vector3d::Zero()).origin;
  return chained;
}

}  // namespace

std::pair<Recording, Path> chain_runs(const Run& runs, Workers& workers, const Progress& progress) {
  if (runs.run_starts.empty() && !has_stem_maps(runs)) return run_odometry(runs, workers, progress);
  Recording recording;
  Path path;
  int pieces = 0;
  for (const FrameSpan span : spans_of(runs)) {
    auto [part, poses] = chain_one(runs, span, workers, progress);
    const int first_piece = pieces;
    for (FrameResult& frame : poses) pieces = std::max(pieces, (frame.piece += first_piece) + 1);
    append_recording(recording, std::move(part));
    append_items(path, poses);
  }
  const auto shorter = [](const RunPart& a, const RunPart& b) { return a.frames.size() < b.frames.size(); };
  recording.stand = std::max_element(recording.runs.begin(), recording.runs.end(), shorter)->stand;
  recording.stand.planar =
      std::all_of(recording.runs.begin(), recording.runs.end(), [](const RunPart& run) { return run.stand.planar; });
  arrange_pieces(path, recording.upright, recording.stand.range);
  return {std::move(recording), std::move(path)};
}

void fill_guessed(const Recording& recording, Path& path) {
  int pieces = 0;
  for (const FrameResult& frame : path) pieces = std::max(pieces, frame.piece + 1);
  for (const RunPart& run : recording.runs) {
    Path own = slice_of(path, run.frames);
    fill_guessed(own);
    // With no pose to go by, the run is tied to no other.
    if (std::none_of(own.begin(), own.end(), is_trusted)) {
      for (FrameResult& frame : own) frame.piece = pieces;
      ++pieces;
    }
    std::copy(own.begin(), own.end(), path.begin() + static_cast<std::ptrdiff_t>(run.frames.first));
  }
}

}  // namespace stemslam
