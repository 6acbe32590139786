#include "visits/tally.hpp"

#include <algorithm>
#include <cmath>

#include "support/statistics.hpp"
#include "visits/occlusion.hpp"
#include "visits/plot_outline.hpp"

namespace stemslam {
namespace {

/// A stem map counts as a long look at all of its area. Its trees may be harder for a sensor to see than most.
std::vector<Tally> tally_stem_map(const Run& runs, const MapResult& map, FrameSpan run) {
  constexpr double views = 100;
  constexpr double visibility = 0.5;
  std::vector<Tally> tallies(map.trees.size());
  const auto frames = detecting_frames(runs, map, run);
  const PlotOutline outline(map, frames);
  for (const Tree& tree : map.trees) {
    const bool listed = !frames[tree.id].empty();
    if (listed || outline.contains(tree.position.head<2>()))
      tallies[tree.id] = {listed ? visibility * views : 0, views, run.first, listed, views};
  }
  return tallies;
}

}  // namespace

Tally& Tally::operator+=(const Tally& other) {
  detections += other.detections;
  expected += other.expected;
  unhidden += other.unhidden;
  first_look = std::min(first_look, other.first_look);
  seen = seen || other.seen;
  return *this;
}

std::vector<Tally> tally_run(const Run& runs, const MapResult& map, FrameSpan run, const std::vector<bool>& shared) {
  if (run.is_stem_map()) return tally_stem_map(runs, map, run);
  std::vector<Tally> tallies;
  const DetectingFrames detections = detecting_frames(runs, map, run);
  const Occlusion occlusion(map.trees, detections);
  for (const auto& frames : detections) tallies.push_back({.seen = !frames.empty()});
  const auto is_shared = [&](std::size_t id, std::size_t /*frame*/) { return shared[id]; };
  RunLooks(runs, map, run, is_shared).for_each_tree([&](std::size_t id, std::span<const Look> looks) {
    Tally& tally = tallies[id];
    for (const Look& look : looks) {
      tally.detections += look.detected ? look.weight : 0;
      tally.expected += look.chance * look.weight;
      if (tally.expected < 1) tally.first_look = look.frame;
    }
    tally.first_look = std::min(tally.first_look, looks.back().frame);
    if (7 * tally.detections > tally.expected) return;
    std::vector<Look> clear(looks.begin(), looks.end());
    occlusion.drop_hidden(map.trees[id], clear);
    for (const Look& look : clear) tally.unhidden += look.chance * look.weight;
  });
  return tallies;
}

std::vector<std::optional<double>> median_diameters(const Run& runs, const MapResult& map, FrameSpan frames) {
  std::vector<std::vector<double>> given(map.trees.size());
  for (std::size_t frame = 0, start = 0; frame < frames.end; start += runs.frames[frame++].stems.size()) {
    const Frame& seen = runs.frames[frame];
    for (std::size_t stem = 0; frame >= frames.first && stem < std::min(seen.dbh.size(), seen.stems.size()); ++stem) {
      const int tree = map.tree_of_detection[start + stem];
      if (tree >= 0 && seen.dbh[stem] > 0 && std::isfinite(seen.dbh[stem])) given[tree].push_back(seen.dbh[stem]);
    }
  }
  std::vector<std::optional<double>> medians;
  medians.reserve(given.size());
  for (std::vector<double>& values : given)
    medians.push_back(values.empty() ? std::nullopt : std::optional(median(values)));
  return medians;
}

}  // namespace stemslam
