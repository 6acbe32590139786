// Corrects a map's drift by a track or by control points.
#pragma once

#include "stemslam/survey.hpp"

namespace stemslam {

struct Adjusted {
  Placement placement;
  std::optional<MapResult> map{};  ///< set if `placement.adjusted`; its trees keep their ids
};

/// Places the map as `place_map` does, and then adjusts it. It stays as it is for a `rigid` reference, for surveyed
/// stems, and where it has no path.
Adjusted adjust_map(const Run& run, const MapResult& map, const Reference& reference);

}  // namespace stemslam
