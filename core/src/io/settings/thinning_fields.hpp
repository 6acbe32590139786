#pragma once

#include "settings/fields.hpp"
#include "stemslam/thinning.hpp"

namespace stemslam {

inline std::vector<Field> fields_of(ThinningLimits& limits) {
  return {
      field("min_road_spacing", "Between the strip roads' centre lines (m); Finnish guidance is 20",
            limits.min_road_spacing, {0}),
      field("min_road_width", "Between the edge trees (m); Finnish guidance is 4", limits.min_road_width, {0}),
      field("max_road_width", "Likewise; Finnish guidance is 4.5", limits.max_road_width, {0}),
      field("max_intensity", "Percent of the basal area that may be removed", limits.max_intensity, {0, 100}),
      field("min_basal_area", "That must remain (m2/ha)", limits.min_basal_area, {0}),
      field("min_stems", "That must remain (stems/ha)", limits.min_stems, {0}),
  };
}

}  // namespace stemslam
