#include "measurement/tree_flags.hpp"

#include <algorithm>

#include "measurement/stem_search.hpp"

namespace stemslam::measurement {
namespace {

bool share_a_foot(const Tree& a, const Tree& b) {
  constexpr double swell = 1.2;  // of the butt over the DBH
  constexpr double slack = 0.1;  // m
  const auto foot = [](const Tree& tree) -> Vector2d {
    return tree.position.head<2>() - (tree.position.z() - tree.measured->ground) * tree.measured->lean;
  };
  const double nearest = std::min((foot(a) - foot(b)).norm(), (a.position - b.position).head<2>().norm());
  return nearest < swell * (a.dbh.value_or(0) + b.dbh.value_or(0)) / 2 + slack;
}

// Whether a wide strip in this direction is empty, from `first` columns on. A shadow is narrower.
bool ends_towards(const Terrain& terrain, const Vector2d& place, const Vector2d& direction, int first) {
  constexpr int length = 8;  // columns
  constexpr int half_width = 3;
  for (int along = first; along <= first + length; ++along) {
    for (int across = -half_width; across <= half_width; ++across) {
      const Vector2d offset = along * direction + across * Vector2d(-direction.y(), direction.x());
      const TerrainCell* cell = terrain.cells.find(grid_cell(place + column_size * offset, column_size));
      if (cell != nullptr && cell->cover != Cover::empty) return false;
    }
  }
  return true;
}

}  // namespace

bool has_flag(const Tree& tree, TreeFlag flag) {
  return std::binary_search(tree.flags.begin(), tree.flags.end(), flag);
}

void add_flag(Tree& tree, TreeFlag flag) {
  if (!has_flag(tree, flag)) tree.flags.insert(std::upper_bound(tree.flags.begin(), tree.flags.end(), flag), flag);
}

void flag_forks(std::span<Tree> trees) {
  StemGrid grid;
  for (std::size_t id = 0; id < trees.size(); ++id) {
    if (!trees[id].measured) continue;
    for (const std::size_t other : grid.around(trees[id].position.head<2>())) {
      if (!share_a_foot(trees[id], trees[other])) continue;
      add_flag(trees[id], TreeFlag::fork);
      add_flag(trees[other], TreeFlag::fork);
    }
    grid.add(id, trees[id].position);
  }
}

bool is_at_edge(const Terrain& terrain, const Vector2d& place, double reach) {
  for (int index = 0; index < 9; ++index) {
    const Vector2d direction = GridCell(index % 3 - 1, index / 3 - 1).cast<double>().normalized();
    if (index != 4 && ends_towards(terrain, place, direction, static_cast<int>(reach / column_size))) return true;
  }
  return false;
}

void flag_edges(std::span<Tree> trees, const Terrain& terrain) {
  constexpr double crown_radius = 2;  // m
  for (Tree& tree : trees) {
    if (tree.measured && is_at_edge(terrain, tree.position.head<2>(), crown_radius)) add_flag(tree, TreeFlag::edge);
  }
}

}  // namespace stemslam::measurement
