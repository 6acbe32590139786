// The thinning report: what stood, what was removed, what remains, and the strip roads.
#pragma once

#include "stemslam/visits.hpp"

namespace stemslam {

/// What the work should keep to. A limit of 0 is not checked.
struct ThinningLimits {
  double min_road_spacing = 0;  ///< m
  double min_road_width = 0;    ///< m
  double max_road_width = 0;    ///< m
  double max_intensity = 0;     ///< percent of the basal area, or of the stems where there are no diameters
  double min_basal_area = 0;    ///< m2 a hectare that remain
  double min_stems = 0;         ///< stems a hectare that remain
};

/// The sensor's path is taken for the centre line.
struct StripRoads {
  double length = 0;              ///< m; a road that was driven twice counts once
  double length_per_hectare = 0;  ///< m a hectare of the stand that the roads serve
  std::optional<double> spacing;  ///< m between the centre lines of neighbouring roads
  std::optional<double> width;    ///< m between the edge trees
};

struct ThinningReport {
  /// Three stand tables of one area. Only `before` has its outlines.
  Inventory before;
  Inventory removed;
  Inventory remaining;
  double stem_intensity = 0;                   ///< percent of the stems that were removed
  std::optional<double> basal_area_intensity;  ///< percent of the basal area
  std::optional<StripRoads> roads;             ///< where the path is a machine's
  std::vector<std::string> breaches;           ///< a sentence for each limit that is not kept or cannot be checked
  std::vector<std::string> kept{};             ///< and one for each limit that is kept
};

/// Removed trees are those with a `felled_frame`, from a run or from `compare_visits`. The area is `take_inventory`'s,
/// as far from the path as trees were removed, or the boundary's.
ThinningReport report_thinning(const Run& run, const MapResult& map, const Placement& placement = {},
                               const ThinningLimits& limits = {});

/// The same for a comparison, whose `changes` give the earlier stand its own trees and diameters.
ThinningReport report_thinning(const Run& run, const MapResult& map, const Placement& placement,
                               const ThinningLimits& limits, const std::vector<TreeChange>& changes);

/// The text of thinning.json, with the outlines in real coordinates if `placement.placed`.
std::string thinning_json(const ThinningReport& thinning, const Placement& placement = {});

}  // namespace stemslam
