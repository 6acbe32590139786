// The part of the observed area in which trees were removed.
#pragma once

#include "inventory/coverage.hpp"
#include "thinning/strip_roads.hpp"

namespace stemslam {

struct WorkedArea {
  survey::Area area;
  std::vector<Polyline> lines;  ///< the centre lines of the runs that showed the felling
};

/// A sensor sees further than a crane reaches, and the untouched forest beyond would dilute the figures. So the area
/// ends as far from the path as the removed trees do. Where a stem map showed the felling, it ends with that map.
WorkedArea worked_area(const Run& runs, const MapResult& map, const Placement& placement);

}  // namespace stemslam
