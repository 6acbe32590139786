#include "visits/felling.hpp"

#include <algorithm>
#include <functional>

#include "visits/changes.hpp"
#include "visits/vanishing.hpp"

namespace stemslam {
namespace {

/// Trees do not spring up during a run, so with time reversed the test finds only its own errors. These decoys give the
/// least evidence at which few findings are false (Elias and Gygi's target-decoy estimate of the false discovery rate).
double least_evidence(std::vector<double> targets, std::vector<double> decoys) {
  constexpr double floor = 5;
  constexpr double false_share = 0.04;
  std::sort(targets.begin(), targets.end(), std::greater());
  std::sort(decoys.begin(), decoys.end(), std::greater());
  // A few felled trees are too few for a rate, and must stand far above every decoy.
  double least = 2 * std::max(floor, decoys.empty() ? 0 : decoys.front());
  std::size_t above = 0;
  for (std::size_t rank = 0; rank < targets.size() && targets[rank] >= floor; ++rank) {
    while (above < decoys.size() && decoys[above] >= targets[rank]) ++above;
    if (static_cast<double>(above + 1) <= false_share * static_cast<double>(rank + 1))
      least = std::min(least, targets[rank]);
  }
  return least;
}

void mark_felled_during(const Run& runs, MapResult& map, FrameSpan run, const std::vector<std::size_t>& last_seen) {
  constexpr double farthest = 20;  // m, about twice the reach of a crane; further off, too much can hide a stem
  const DetectingFrames detections = detecting_frames(runs, map, run);
  const auto stands = [&](std::size_t id, std::size_t frame) { return surely_stands(detections[id], frame); };
  std::vector<double> targets(map.trees.size());
  std::vector<double> decoys(map.trees.size());
  std::vector<std::size_t> frames(map.trees.size());
  const RunLooks all_looks(runs, map, run, stands, farthest);
  const VanishingTest test(map.trees, detections, all_looks.best_chance());
  all_looks.for_each_tree([&](std::size_t id, std::span<const Look> looks) {
    if (detections[id].empty()) return;
    decoys[id] = test(map.trees[id], {looks.rbegin(), looks.rend()}).evidence;
    const Vanishing vanishing = test(map.trees[id], {looks.begin(), looks.end()});
    targets[id] = vanishing.evidence;
    frames[id] = vanishing.frame;
  });
  const double least = least_evidence(targets, std::move(decoys));
  for (Tree& tree : map.trees) {
    if (targets[tree.id] >= least && last_seen[tree.id] < run.end) tree.felled_frame = frames[tree.id];
  }
}

/// For each tree, the first frame of the last run that saw it standing.
std::vector<std::size_t> last_runs_to_see(const Run& runs, const MapResult& map) {
  constexpr std::size_t most_strays = 20;  // a run with under a twentieth of its detections may have seen only clutter
  std::vector<std::size_t> firsts(map.trees.size());
  for (const FrameSpan run : spans_of(runs)) {
    if (run.first == 0) continue;
    const auto frames = detecting_frames(runs, map, run);
    for (const Tree& tree : map.trees) {
      const std::size_t weight = run.is_stem_map() ? tree.observations : most_strays;
      if (weight * frames[tree.id].size() >= static_cast<std::size_t>(tree.observations)) firsts[tree.id] = run.first;
    }
  }
  return firsts;
}

/// Runs of one day differ in a few trees either way, and those are errors. Felling shows as far more gone than new.
void mark_felled_between(const Run& runs, MapResult& map) {
  constexpr std::ptrdiff_t lead = 5;
  const VisitTallies tallies(runs, map);
  for (const std::size_t start : runs.run_starts) {
    const std::vector<Judgement> judged = tallies.judge(start);
    const auto count = [&](Change status) {
      return std::count_if(judged.begin(), judged.end(), [&](const Judgement& tree) { return tree.status == status; });
    };
    if (count(Change::gone) <= lead * count(Change::appeared)) continue;
    for (Tree& tree : map.trees) {
      if (judged[tree.id].status == Change::gone && !tree.felled_frame) tree.felled_frame = judged[tree.id].first_look;
    }
  }
}

}  // namespace

void mark_felled(const Run& runs, MapResult& map) {
  const std::vector<std::size_t> last_seen = last_runs_to_see(runs, map);
  for (const FrameSpan run : spans_of(runs)) {
    if (!run.is_stem_map()) mark_felled_during(runs, map, run, last_seen);
  }
  if (!runs.run_starts.empty()) mark_felled_between(runs, map);
}

}  // namespace stemslam
