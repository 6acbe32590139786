#include "pipeline/outer_frames.hpp"

#include "geometry/level.hpp"

namespace stemslam {

Pose outer_pose(const Recording& recording, const Path& path, std::size_t frame) {
  return shift_pose(map_origin(recording)) * path[frame].map_from_sensor * shift_pose(-recording.origins[frame]) *
         make_pose(recording.mounts[frame]);
}

Stand outer_stand(const Recording& recording) {
  Stand stand = recording.stand;
  const Matrix3d& mount = recording.mounts[recording.mounts.size() / 2];
  if (mount == Matrix3d::Identity()) return stand;
  stand.up = mount.transpose() * recording.stand.up;
  stand.view_heading +=
      heading_of(make_pose(levelling(stand.up) * (levelling(recording.stand.up) * mount).transpose()));
  return stand;
}

}  // namespace stemslam
