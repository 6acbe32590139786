#include "odometry/motion.hpp"

#include <string>

namespace stemslam {
namespace {

Vector3d checked_origin(const Frame& frame, const Vector3d& usual_origin) {
  constexpr double farthest_prior = 1e8;  // m
  try {
    if (frame.prior && !(frame.prior->odometry_from_sensor.matrix().norm() < farthest_prior)) {
      throw InputError("its odometry pose is not finite, or not in metres");
    }
    return frame.stems.empty() ? usual_origin : local_origin(frame.stems);
  } catch (const InputError& error) {
    throw InputError("frame " + std::to_string(frame.number) + ": " + error.what());
  }
}

}  // namespace

LocalFrame::LocalFrame(const Frame& frame, const Vector3d& usual_origin)
    : origin(checked_origin(frame, usual_origin)), stems(frame.stems, origin), prior(frame.prior) {
  if (prior) prior->odometry_from_sensor = prior->odometry_from_sensor * shift_pose(origin);
}

std::optional<Pose> prior_step(const std::optional<Prior>& earlier, const std::optional<Prior>& later) {
  if (!earlier || !later || earlier->piece != later->piece) return std::nullopt;
  return earlier->odometry_from_sensor.inverse() * later->odometry_from_sensor;
}

Slip Slip::of(const Pose& step) {
  const double travel = step.translation().norm();
  const double turn = turn_angle(step);
  return {0.08 * travel + 0.3 * turn, 0.01 * travel + 0.1 * turn};
}

Slip& Slip::operator+=(const Slip& other) {
  shift += other.shift;
  turn += other.turn;
  return *this;
}

Matrix6 Slip::information() const { return isotropic_information(shift + 0.02, turn + 0.003); }

}  // namespace stemslam
