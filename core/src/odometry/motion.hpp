// What is known of the motion between frames before their stems are matched.
#pragma once

#include <optional>

#include "geometry/cloud.hpp"

namespace stemslam {

/// A frame's stems about an origin that suits single precision (see `local_origin`).
struct LocalFrame {
  /// An empty frame takes `usual_origin`. Throws InputError, naming the frame, when it cannot be used.
  LocalFrame(const Frame& frame, const Vector3d& usual_origin);

  Vector3d origin;
  Cloud stems;
  std::optional<Prior> prior;  ///< of the local frame
};

/// The prior's pose of the later frame in the earlier one, if both have a prior of the same piece.
std::optional<Pose> prior_step(const std::optional<Prior>& earlier, const std::optional<Prior>& later);

/// How far a prior's step may be off. It is generous: stems outweigh it wherever there are some.
struct Slip {
  double shift = 0;  ///< m
  double turn = 0;   ///< rad

  static Slip of(const Pose& step);
  /// Slips of one source tend the same way, so they add up in full.
  Slip& operator+=(const Slip& other);
  [[nodiscard]] Matrix6 information() const;
};

/// The hold on a pose that is only extrapolated: enough to settle what a handful of stems leaves open.
inline Matrix6 loose_hold(double spacing) { return isotropic_information(spacing / 4, 0.05); }

}  // namespace stemslam
