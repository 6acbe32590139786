// Frame elimination.
#pragma once

#include "map/stems.hpp"

namespace stemslam {

/// m^2, each frame's share w of the squared map error: the shares sum to the mean squared horizontal distance from
/// its tree of every detection within the alpha radius of one.
std::vector<double> error_shares(Frames frames, const Path& path, std::span<const Vector3d> trees, Workers& workers);

/// Marks as dropped the `percent` of all frames that have the largest shares.
void drop_frames(Path& path, std::span<const double> shares, double percent);

}  // namespace stemslam
