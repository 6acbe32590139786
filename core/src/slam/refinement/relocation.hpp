// Checking each frame against the whole map.
#pragma once

#include "map/stems.hpp"
#include "odometry/recording.hpp"

namespace stemslam {

/// Matches the guessed frames, and those with too few of their detections on stems, against the stems about them.
/// One that matches is trusted from then on; one that has stems enough and does not match is not.
/// `noise` (m) is a detection's on one axis. Gives whether any frame changed.
bool relocate_frames(const Recording& recording, Path& path, const StemMap& map, double noise, Workers& workers);

/// Places the frames that remain guessed: between their neighbours, or with one of them if their few stems say so.
void place_guessed(const Recording& recording, Path& path, const StemMap& map, double noise, Workers& workers);

}  // namespace stemslam
