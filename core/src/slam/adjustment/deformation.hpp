// The ways in which a map may bend: a deformation graph, whose nodes lie along the path and each move rigidly.
#pragma once

#include <span>

#include "adjustment/linear_fit.hpp"
#include "geometry/rigid.hpp"
#include "stemslam/result.hpp"

namespace stemslam::adjustment {

/// Stems are vertical lines, so plan and height hardly affect each other, and each has a fit of its own. Its first
/// unknowns are three for each node: x, y and the turn about z in plan; z and the turns about x and y in height.
enum class Part { plan, height };

/// The axes of the map that a part moves it along.
std::span<const int> axes_of(Part part);

/// The nodes that carry a frame or a tree, with shares that add up to 1. None for a piece that stays where it is.
using Blend = std::vector<std::pair<std::size_t, double>>;

struct Deformation {
  struct Node {
    Vector3d pivot;  ///< m
    int piece = 0;
  };
  /// Two nodes that see the same trees, or follow each other.
  struct Edge {
    std::size_t a = 0;
    std::size_t b = 0;
    double slack = 0;  ///< m: its length, or more where few trees hold it. Its variance is in proportion
  };

  /// `pieces` says for each piece of the map whether it takes part.
  Deformation(const Run& run, const MapResult& map, const std::vector<bool>& pieces);

  /// How far `point` moves along an axis of the map, and how far it turns about one.
  [[nodiscard]] Form shift(const Blend& blend, const Vector3d& point, int axis) const;
  [[nodiscard]] static Form turn(const Blend& blend, int axis);

  double spacing = 0;  ///< m between nodes
  std::vector<Node> nodes;
  std::vector<Edge> edges;
  std::vector<Blend> of_frame;
  std::vector<Blend> of_tree;
};

/// The factors of a node's three unknowns in the shift, along `axis`, of a point `lever` from its pivot.
Vector3d shift_factors(const Vector3d& lever, int axis);

}  // namespace stemslam::adjustment
