#include "measurement/tree_list.hpp"

#include <algorithm>
#include <utility>

#include "measurement/stem_search.hpp"
#include "support/text.hpp"

namespace stemslam::measurement {
namespace {

// m outside a stem's bark within which a tree or a detection is taken for that stem.
constexpr double same_stem = 0.25;

double from_bark(const Vector3d& place, const FittedStem& stem) {
  return (place - stem.position()).head<2>().norm() - stem.fit.cone.radius;
}

// The index near `place` with the least `distance`, if that is within `same_stem`, and else -1.
template <class Distance>
int nearest_in(const StemGrid& grid, const Vector3d& place, Distance distance) {
  int nearest = -1;
  double least = same_stem;
  for (const std::size_t index : grid.around(place.head<2>())) {
    if (distance(index) >= least) continue;
    least = distance(index);
    nearest = static_cast<int>(index);
  }
  return nearest;
}

// Its observations are the frames that have points on it.
Tree tree_at(const FittedStem& stem, const PlacedCloud& cloud) {
  const Cone& cone = stem.fit.cone;
  std::vector<std::uint32_t> frames;
  for (const NearPoint& point : band_points(cloud, stem)) {
    if (std::abs(cone.outside(point.position)) < 2 * cone.scatter) frames.push_back(point.frame);
  }
  std::sort(frames.begin(), frames.end());
  Tree tree;
  tree.observations = static_cast<int>(std::unique(frames.begin(), frames.end()) - frames.begin());
  if (!frames.empty()) tree.piece = cloud.frames()[frames.front()]->piece;
  return tree;
}

std::vector<int> stems_at_trees(std::span<const Tree> trees, std::span<const FittedStem> stems) {
  const StemGrid grid(stems);
  std::vector<int> stem_at_tree;
  for (const Tree& tree : trees) {
    const auto distance = [&](std::size_t stem) { return from_bark(tree.position, stems[stem]); };
    stem_at_tree.push_back(nearest_in(grid, tree.position, distance));
  }
  return stem_at_tree;
}

std::vector<bool> refuted_trees(MapResult& result, const std::vector<bool>& known, std::span<const FittedStem> listed,
                                std::span<const int> stem_at_tree) {
  std::vector<bool> refuted;
  for (std::size_t id = 0; id < listed.size(); ++id) {
    refuted.push_back(stem_at_tree[id] < 0 && !known[id] && listed[id].evidence != Evidence::too_few);
  }
  // Where most trees fail, it is the poses that blur the points, and these then prove nothing.
  const auto count = static_cast<std::size_t>(std::count(refuted.begin(), refuted.end(), true));
  if (2 * count <= refuted.size()) return refuted;
  result.warnings.push_back("The points are too blurred to measure " + std::to_string(count) + " of the " +
                            counted(refuted.size(), "tree") + ", which have no DBH.");
  return std::vector<bool>(refuted.size());
}

void note_revision(MapResult& result, std::size_t dropped, std::size_t added) {
  if (dropped + added == 0) return;
  result.notes.push_back("The pooled points add " + counted(added, "stem") + " to those of the frames, and remove " +
                         std::to_string(dropped) + " as foliage or duplicates.");
}

// The better observed tree speaks for both.
void merge_into(Tree& kept, const Tree& other) {
  const int observations = kept.observations + other.observations;
  if (other.observations > kept.observations) kept = other;
  kept.observations = observations;
}

}  // namespace

void add_confirmed(std::vector<FittedStem>& stems, std::span<const Tree> trees, std::span<const FittedStem> listed,
                   Evidence evidence) {
  std::vector<FittedStem> confirmed;
  for (std::size_t id = 0; id < listed.size(); ++id) {
    if (listed[id].evidence == evidence && from_bark(trees[id].position, listed[id]) < same_stem)
      confirmed.push_back(listed[id]);
  }
  add_distinct(stems, std::move(confirmed));
}

std::vector<bool> known_without_points(const Run& run, const MapResult& result) {
  const auto run_of = [&](std::size_t frame) {
    return std::upper_bound(run.run_starts.begin(), run.run_starts.end(), frame) - run.run_starts.begin();
  };
  std::vector<bool> has_points(run.run_starts.size() + 1);
  for (const PointBatch& batch : run.points->batches()) has_points[run_of(batch.frame)] = true;
  std::vector<bool> known(result.trees.size());
  std::size_t first = 0;
  for (std::size_t frame = 0; frame < run.frames.size(); first += run.frames[frame++].stems.size()) {
    if (has_points[run_of(frame)]) continue;
    const std::size_t end = std::min(first + run.frames[frame].stems.size(), result.tree_of_detection.size());
    for (std::size_t detection = first; detection < end; ++detection) {
      if (const int tree = result.tree_of_detection[detection]; tree >= 0) known[tree] = true;
    }
  }
  return known;
}

std::vector<RevisedTree> revise_trees(MapResult& result, const std::vector<bool>& known,
                                      std::span<const FittedStem> listed, std::span<const FittedStem> stems,
                                      const PlacedCloud& cloud) {
  const std::vector<int> stem_at_tree = stems_at_trees(result.trees, stems);
  const std::vector<bool> refuted = refuted_trees(result, known, listed, stem_at_tree);
  std::vector<Tree> trees;
  std::vector<RevisedTree> revised;
  std::vector<int> new_ids(result.trees.size(), -1);
  std::vector<int> tree_of_stem(stems.size(), -1);
  for (std::size_t old = 0; old < result.trees.size(); ++old) {
    const int stem = stem_at_tree[old];
    if (stem >= 0 && tree_of_stem[stem] >= 0) {
      new_ids[old] = tree_of_stem[stem];
      merge_into(trees[new_ids[old]], result.trees[old]);
    } else if (!refuted[old]) {
      new_ids[old] = static_cast<int>(trees.size());
      if (stem >= 0) tree_of_stem[stem] = new_ids[old];
      trees.push_back(result.trees[old]);
      revised.push_back({stem >= 0 ? &stems[stem] : nullptr, known[old]});
    }
  }
  const std::size_t kept = trees.size();
  for (std::size_t stem = 0; stem < stems.size(); ++stem) {
    if (tree_of_stem[stem] >= 0) continue;
    trees.push_back(tree_at(stems[stem], cloud));
    revised.push_back({&stems[stem]});
  }
  for (std::size_t id = 0; id < trees.size(); ++id) trees[id].id = static_cast<int>(id);
  if (!listed.empty()) note_revision(result, listed.size() - kept, trees.size() - kept);
  for (int& tree : result.tree_of_detection) tree = tree < 0 ? tree : new_ids[tree];
  result.trees = std::move(trees);
  return revised;
}

std::vector<int> nearest_trees(const Run& run, std::span<const Tree> trees) {
  StemGrid grid;
  for (std::size_t id = 0; id < trees.size(); ++id) grid.add(id, trees[id].position);
  std::vector<int> ids;
  for (const Frame& frame : run.frames) {
    for (const Vector3d& seen : frame.stems) {
      const Vector3d stem = frame.scan ? frame.scan->odometry_from_sensor * seen : seen;
      ids.push_back(
          nearest_in(grid, stem, [&](std::size_t id) { return (stem - trees[id].position).head<2>().norm(); }));
    }
  }
  return ids;
}

}  // namespace stemslam::measurement
