// The list of trees that the frames gave, held against the stems that the points show.
#pragma once

#include "measurement/stem_fit.hpp"
#include "stemslam/result.hpp"

namespace stemslam::measurement {

/// `listed` has the fit for each tree. Adds to `stems` those of this evidence that stand at their tree's place.
void add_confirmed(std::vector<FittedStem>& stems, std::span<const Tree> trees, std::span<const FittedStem> listed,
                   Evidence evidence);

/// For each tree: whether a run without points lists it, as a table of stems or a field survey does.
std::vector<bool> known_without_points(const Run& run, const MapResult& result);

struct RevisedTree {
  const FittedStem* stem = nullptr;  ///< null where the points show none
  bool known = false;                ///< as in `known_without_points`
};

/// Makes one tree of those at one stem, drops those where the points show none unless they are `known`, and adds a
/// tree for each stem that has none. Renumbers the trees, in `tree_of_detection` too.
std::vector<RevisedTree> revise_trees(MapResult& result, const std::vector<bool>& known,
                                      std::span<const FittedStem> listed, std::span<const FittedStem> stems,
                                      const PlacedCloud& cloud);

/// For every detection of a run whose frames are in the map's coordinates: the id of the tree at its place, or -1.
std::vector<int> nearest_trees(const Run& run, std::span<const Tree> trees);

}  // namespace stemslam::measurement
