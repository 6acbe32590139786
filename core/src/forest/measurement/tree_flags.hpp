// What deserves a look about a tree.
#pragma once

#include "cloud/terrain.hpp"
#include "stemslam/result.hpp"

namespace stemslam::measurement {

bool has_flag(const Tree& tree, TreeFlag flag);
void add_flag(Tree& tree, TreeFlag flag);

/// Flags the stems that meet below breast height.
void flag_forks(std::span<Tree> trees);

/// Whether the cloud ends within `reach` (m) of a place.
bool is_at_edge(const Terrain& terrain, const Vector2d& place, double reach);

/// Flags the trees beside which the cloud ends.
void flag_edges(std::span<Tree> trees, const Terrain& terrain);

}  // namespace stemslam::measurement
