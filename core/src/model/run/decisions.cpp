#include "run/decisions.hpp"

namespace stemslam {

MapResult unadjusted_map(MapResult map, const Unadjusted& unadjusted) {
  map.frames = unadjusted.frames;
  map.pieces = unadjusted.pieces;
  map.cloud = unadjusted.cloud;
  for (std::size_t id = 0; id < map.trees.size(); ++id) {
    Tree& tree = map.trees[id];
    tree.position = unadjusted.trees[id].position;
    tree.piece = unadjusted.trees[id].piece;
    tree.measured = unadjusted.trees[id].measured;
    tree.horizontal_accuracy = tree.vertical_accuracy = std::nullopt;
  }
  return map;
}

}  // namespace stemslam
