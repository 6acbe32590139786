#pragma once

#include <optional>

#include "localisation/indexed_map.hpp"
#include "stemslam/result.hpp"

namespace stemslam {

/// The ground that a stem map covers. A table does not say where its plot ends, so only places with listed stems on
/// all sides count.
class PlotOutline {
 public:
  /// `detections` has an entry for each tree, which is empty unless the stem map lists it.
  PlotOutline(const MapResult& map, const std::vector<std::vector<std::uint32_t>>& detections);

  [[nodiscard]] bool contains(const Vector2d& place) const;
  /// m, of the listed stems; 0 for a map of too few to have an outline.
  [[nodiscard]] double spacing() const { return stems_ ? stems_->spacing() : 0; }

 private:
  std::optional<IndexedMap> stems_;
};

}  // namespace stemslam
