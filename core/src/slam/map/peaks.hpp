#pragma once

#include "map/raster.hpp"

namespace stemslam {

struct Peak {
  Cluster cluster;  ///< the detections that it claimed
  Vector3d summit;  ///< m, the centre of those next to its fullest cell
  int cell = 0;     ///< that cell
};

/// Cells that a peak claims, as a radius.
constexpr double peak_radius = 2.5;

/// Takes the cells fullest first. One that is still free becomes a peak and claims the free cells about it, so peaks
/// stay compact and cannot chain through clutter. Keeps the peaks of at least `fewest` detections.
std::vector<Peak> density_peaks(const Raster& raster, int fewest);

}  // namespace stemslam
