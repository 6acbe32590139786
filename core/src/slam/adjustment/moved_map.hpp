// Carries a map's path, trees, terrain and cloud along with an adjustment.
#pragma once

#include "stemslam/survey.hpp"

namespace stemslam::adjustment {

/// Each takes the old map's coordinates to the new one's.
struct Moves {
  std::vector<Pose> frames;
  std::vector<Pose> trees;
};

MapResult moved_map(MapResult map, const Moves& moves);

/// With one move for each piece, and without the cloud.
MapResult with_pieces_moved(MapResult map, const std::vector<Pose>& moves);

/// Makes the `covered` pieces one, which the placement then holds for, and says what became of the pieces.
void join_pieces(MapResult& map, const std::vector<bool>& covered, Placement& placement);

}  // namespace stemslam::adjustment
