#include "scan_matching/piece_map.hpp"

namespace stemslam {

PieceMap::PieceMap(std::span<const TimedPoint> first_points, const SweepMotion& motion)
    : first_{{first_points.begin(), first_points.end()}, motion}, cropped_at_(motion.middle.translation()) {
  add(first_points, motion);
}

void PieceMap::add(std::span<const TimedPoint> points, const SweepMotion& motion) {
  constexpr int pooled_sweeps = 4;
  constexpr int young = 12;  // sweeps
  constexpr std::size_t usual_points = 4000;
  constexpr double crop_spacing = 20;  // m
  constexpr double map_range = 70;     // m
  // A young map needs every point, to have surfaces at all.
  voxels_.insert(sweeps_ < young ? points : points.first(std::min(points.size(), usual_points)), motion);
  if ((motion.middle.translation() - cropped_at_).norm() > crop_spacing) {
    cropped_at_ = motion.middle.translation();
    voxels_.coarse.crop(cropped_at_, map_range);
    voxels_.fine.crop(cropped_at_, map_range);
  }
  recent_.push_back({{points.begin(), points.end()}, motion});
  if (std::ssize(recent_) > pooled_sweeps) recent_.pop_front();
  // The first sweeps of a piece were deskewed by guesses, which a map without them is rid of.
  if (sweeps_++ == pooled_sweeps + 1) {
    voxels_ = {};
    for (const Placed& sweep : recent_) voxels_.insert(sweep.points, sweep.motion);
  }
}

std::vector<Vector3f> PieceMap::pooled(const Pose& frame_from_odometry) const {
  std::vector<Vector3f> points;
  for (const Placed& sweep : recent_) {
    const Deskewer deskew(sweep.motion, frame_from_odometry);
    for (const TimedPoint& point : sweep.points) points.push_back(deskew(point));
  }
  return points;
}

}  // namespace stemslam
