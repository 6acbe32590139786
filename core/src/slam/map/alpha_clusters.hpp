#pragma once

#include "map/raster.hpp"

namespace stemslam {

/// m, the paper's alpha-shape radius.
constexpr double alpha_radius = 0.5;

/// The regions of the alpha shape that hold at least `fewest` detections. The shape is resolved to the raster's cells:
/// the detections of a cell stand at their centre, and cells that touch are joined.
std::vector<Cluster> alpha_clusters(const Raster& raster, int fewest);

/// m, the paper's e_C: the mean of the clusters' RMSE; 0 when there are none.
double mean_rmse(std::span<const Cluster> clusters);

}  // namespace stemslam
