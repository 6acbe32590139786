#pragma once

#include "adjustment/deformation.hpp"

namespace stemslam::adjustment {

/// A fix or a control point beside its partner, in the coordinates of the rigidly placed map.
struct Observation {
  const Blend* blend = nullptr;
  Vector3d on_map;           ///< m
  Vector3d misclosure;       ///< m, the reference less the map; z is NaN without a height
  Vector2d sigmas;           ///< m, by `Part`, along one axis; 0 if the reference states none
  Vector2d partner_sigmas;   ///< m, likewise: the partner's own error against the map about it
  bool precise = false;      ///< a carrier-phase fix
  bool rigid_inlier = true;  ///< of the rigid placement
  double time = 0;           ///< s, of a fix
  std::size_t frame = 0;     ///< the nearest to that time

  [[nodiscard]] bool has(Part part) const { return part == Part::plan || !std::isnan(misclosure.z()); }
  [[nodiscard]] double sigma(Part part) const { return sigmas[static_cast<int>(part)]; }
  [[nodiscard]] double partner_sigma(Part part) const { return partner_sigmas[static_cast<int>(part)]; }
};

/// What a fit makes of an observation.
struct Judgement {
  bool inlier = true;
  std::optional<Vector2d> leave_one_out{};  ///< m along the part's axes, the map less the reference
};

}  // namespace stemslam::adjustment
