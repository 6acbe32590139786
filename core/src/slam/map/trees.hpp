#pragma once

#include "map/stems.hpp"

namespace stemslam {

/// The stems that were seen often enough to be listed as trees, in the order in which they were first seen.
/// `noise` is as in StemSearch.
StemMap find_trees(Frames frames, const Path& path, double noise, Workers& workers);

/// Adds each tree's piece and diameter.
std::vector<Tree> list_trees(const Run& run, const Path& path, const StemMap& trees);

}  // namespace stemslam
