#include "stemslam/odometry.hpp"

#include "odometry/chain.hpp"

namespace stemslam {

struct Odometry::State {
  Chain chain;
  std::optional<Vector3d> map_origin;
  Vector3d last_origin = Vector3d::Zero();
  Matrix3d last_mount = Matrix3d::Identity();
};

Odometry::Odometry() : state_(std::make_unique<State>()) {}
Odometry::Odometry(Odometry&&) noexcept = default;
Odometry& Odometry::operator=(Odometry&&) noexcept = default;
Odometry::~Odometry() = default;

OdometryStep Odometry::push(const Frame& frame) {
  const LocalFrame local(frame, state_->last_origin, state_->last_mount);
  state_->last_mount = local.mount;
  state_->last_origin = local.origin;
  const Chain::Step step = state_->chain.push(local);
  if (!state_->map_origin && step.status == FrameStatus::tracked) state_->map_origin = local.origin;
  const int inliers = step.fit.inliers;
  return {.map_from_sensor = shift_pose(state_->map_origin.value_or(Vector3d::Zero())) * step.map_from_frame *
                             shift_pose(-local.origin) * make_pose(local.mount),
          .status = step.status,
          .piece = step.piece,
          .inliers = inliers,
          .overlap = inliers > 0 ? inliers / static_cast<double>(frame.stems.size()) : 0,
          .error = inliers > 0 ? step.fit.error : 0};
}

}  // namespace stemslam
