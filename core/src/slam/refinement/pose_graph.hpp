#pragma once

#include "refinement/pose_terms.hpp"
#include "support/disjoint_sets.hpp"

namespace stemslam {

/// Level poses held together by links.
class PoseGraph {
 public:
  /// `upright_weights` say how firmly each pose is known to be level.
  PoseGraph(std::vector<Pose> poses, std::vector<double> upright_weights);

  [[nodiscard]] const Pose& pose(std::size_t node) const { return poses_[node]; }
  [[nodiscard]] Pose relative(std::size_t a, std::size_t b) const { return poses_[a].inverse() * poses_[b]; }
  /// The first node of the piece that `node` is tied to.
  [[nodiscard]] std::size_t piece(std::size_t node) { return pieces_.root(node); }

  /// Adds a link that agrees with the poses, or one that joins two pieces, which moves the later piece to fit.
  void add(const Link& link);
  /// Bends the graph to a link that disagrees with it. If the other links cannot give that much, it refuses and
  /// leaves everything as it was, so a wrong loop does no harm.
  bool close(const Link& link);
  /// Fits the poses to the links, letting go of those that the rest contradict.
  void relax();

 private:
  void solve(std::span<const double> weights);
  [[nodiscard]] std::vector<double> chi_squares() const;

  std::vector<Pose> poses_;
  std::vector<double> upright_weights_;
  std::vector<Link> links_;
  DisjointSets pieces_;
};

}  // namespace stemslam
