// What the stems say: the joint fit's result, reduced to the cost of bending it.
#pragma once

#include "adjustment/deformation.hpp"

namespace stemslam::adjustment {

/// m, one axis: the error of a single pose against its neighbours, which no reference takes out.
double pose_jitter(const MapResult& map, Part part);

/// A fit with the nodes' unknowns, in which the map bends by as much as its stated drift. The reference may then show
/// that it bends more, or less.
LinearFit fit_of_shape(const MapResult& map, const Deformation& graph, Part part);

}  // namespace stemslam::adjustment
