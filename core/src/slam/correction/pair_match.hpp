#pragma once

#include "correction/pairs.hpp"

namespace stemslam {

struct PairMatch {
  Correction correction;  ///< `accepted` here means fit to be applied
  Pose first_from_last = Pose::Identity();
  MatchedPair stems;
  double icp_seconds = 0;
  double go_icp_seconds = 0;  ///< 0 when it was not called
};

/// ICP from the path's poses first; Go-ICP when that leaves the basin, fails the gate or is no true match.
PairMatch match_pair(const Recording& recording, const Path& path, const FramePair& pair, const Settings& settings);

}  // namespace stemslam
