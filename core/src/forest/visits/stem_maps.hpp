// Runs that are finished stem maps: field surveys, tree lists and plot clouds.
#pragma once

#include "map/stems.hpp"
#include "odometry/recording.hpp"

namespace stemslam {

/// Puts the stems of each stem map into its empty frame of the recording, and matches it to the trees so far. Its stems
/// that match none are trees too. One that matches nothing stays a piece of its own. If the first run is a stem map,
/// everything moves into its coordinates. Gives a note on each match.
std::vector<std::string> add_stem_maps(const Run& runs, Recording& recording, Path& path, StemMap& trees);

}  // namespace stemslam
