// The test of whether a tree stopped being detected because it is gone.
#pragma once

#include "visits/occlusion.hpp"

namespace stemslam {

struct Vanishing {
  double evidence = 0;    ///< log likelihood ratio of the tree being gone against its standing
  std::size_t frame = 0;  ///< the first that should have shown it and did not
};

class VanishingTest {
 public:
  /// `best_chance` is that of detecting a tree in plain sight. `trees` and `detections` must outlive this.
  VanishingTest(std::span<const Tree> trees, const DetectingFrames& detections, double best_chance);

  /// The likeliest change point among the looks, which may be in either order of time.
  [[nodiscard]] Vanishing operator()(const Tree& tree, std::vector<Look> looks) const;

 private:
  struct ChangePoint {
    double evidence = 0;
    std::size_t last = 0;  ///< the look that detected it last
  };

  [[nodiscard]] ChangePoint find_change(std::span<const Look> looks, double visibility) const;

  Occlusion occlusion_;
  double best_chance_;
};

}  // namespace stemslam
