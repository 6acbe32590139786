// What a user has decided about a map, beyond its settings and its placement.
#pragma once

#include "stemslam/locate.hpp"
#include "stemslam/saved.hpp"
#include "stemslam/thinning.hpp"

namespace stemslam {

struct Decisions {
  ReadSettings reading;
  std::optional<Reference> reference;        ///< as it was read, so that it can be projected and fitted again
  std::vector<std::string> reference_notes;  ///< with what projecting added
  CoordinateSystem crs;                      ///< as the user named it
  ThinningLimits limits;
  std::size_t first_after = 0;  ///< the first frame of the later visit; 0 unless visits are compared
  std::vector<LocatedFrame> located;
};

/// What adjusting changes of a map, as it was before.
struct Unadjusted {
  std::vector<FrameResult> frames;
  std::vector<Tree> trees;  ///< their positions, pieces and measured stems count
  int pieces = 0;
  std::shared_ptr<const MeasuredCloud> cloud;
};

/// But for which trees are counted.
MapResult unadjusted_map(MapResult map, const Unadjusted& unadjusted);

/// All that a project saves.
struct ProjectData {
  std::shared_ptr<const Run> run;  ///< null until there is a map
  MapResult map;
  std::vector<TreeChange> changes;
  Placement placement;  ///< its `crs` is empty where only the user's naming tells it
  Decisions decisions;
  std::shared_ptr<const Unadjusted> unadjusted{};  ///< set while `map` is adjusted to the placement
};

}  // namespace stemslam
