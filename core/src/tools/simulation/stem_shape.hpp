// One tree of a raw recording, and where a ray meets it.
#pragma once

#include "simulation/scan_settings.hpp"
#include "simulation/terrain.hpp"
#include "support/random.hpp"

namespace stemslam {

/// A leaning, winding, oval paraboloid with a swollen butt, branches and a crown. Heights are metres above its foot.
class StemShape {
 public:
  /// `plant.foot` is under the stem's centre at breast height.
  StemShape(const Plant& plant, const ScanSettings& settings);

  [[nodiscard]] std::int64_t key() const { return key_; }
  [[nodiscard]] double dbh() const { return dbh_; }
  [[nodiscard]] const Eigen::Vector3d& foot() const { return foot_; }
  [[nodiscard]] const Eigen::Vector2d& lean() const { return lean_; }
  [[nodiscard]] Eigen::Vector3d centre_at(double height) const;
  /// The mean of the widest and the narrowest width.
  [[nodiscard]] double diameter_at(double height) const;
  /// No part of the tree below `height` is farther from its foot, horizontally.
  [[nodiscard]] double reach_below(double height) const;

  struct Hit {
    double range = Ray::miss;
    bool on_stem = false;
  };
  [[nodiscard]] Hit hit(const Ray& ray, double divergence, Random& random) const;

 private:
  /// Where a ray comes nearest to the straight, leaning axis.
  struct Pass {
    Eigen::Vector2d offset;  ///< m, from the axis
    Eigen::Vector2d along;   ///< how that changes with each metre of range
    double range;
    double height;
    double climb;  ///< m of height for each metre of range
  };
  [[nodiscard]] Eigen::Vector2d winding_at(double height) const;
  [[nodiscard]] double hit_stem(const Pass& pass, double beam) const;
  [[nodiscard]] double hit_branch(const Pass& pass, double beam) const;
  [[nodiscard]] double hit_crown(const Pass& pass, Random& random) const;

  std::int64_t key_;
  Eigen::Vector3d foot_;
  double dbh_;
  double top_;
  Eigen::Vector2d lean_;
  Eigen::Vector2d winding_;
  double winding_phase_;
  Eigen::Matrix2d round_from_oval_;
  double stem_reach_;  // m from the straight axis
  double lowest_branch_;
  double crown_base_;
  int first_branch_;
};

/// Foliage stops a ray after a random free path. The ray is inside it for `half_chord` on either side of `middle`.
double hit_foliage(double middle, double half_chord, double free_path, Random& random);

}  // namespace stemslam
