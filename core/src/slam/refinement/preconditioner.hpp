#pragma once

#include "refinement/stem_terms.hpp"

namespace stemslam {

/// An approximate inverse of the joint fit's Hessian, in two levels. The fine level solves the poses with the
/// stems held still. That alone would pass a correction along by one view a step, so the coarse level solves exactly
/// for rigid motions of patches: the frames that look at the same place. The number of iterations then does not grow
/// with the run.
class Preconditioner {
 public:
  /// `poses` is the Hessian of the terms on poses alone, and `patch_width` is in metres.
  Preconditioner(const StemTerms& stems, const BlockMatrix& poses, const Path& path, double patch_width,
                 Workers& workers);

  [[nodiscard]] Steps operator()(const Steps& residual) const;

 private:
  struct Patches {
    std::vector<int> of_frame;      ///< -1 for frames that are not trusted
    std::vector<Vector3d> pivots;   ///< what each patch turns about
    std::vector<Vector3d> offsets;  ///< of each frame from its patch's pivot
  };

  static Patches gather(const StemTerms& stems, const Path& path, double width);
  [[nodiscard]] BlockMatrix coarse_matrix(const StemTerms& stems, const BlockMatrix& poses) const;

  Patches patches_;
  std::optional<BlockSolver> fine_;
  std::optional<BlockSolver> coarse_;
};

}  // namespace stemslam
