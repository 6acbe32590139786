// What holds the segments of a path: the trees that they share, the steps between them, and "up".
#pragma once

#include <optional>

#include "uncertainty/error_graph.hpp"
#include "uncertainty/persistence.hpp"
#include "uncertainty/segments.hpp"

namespace stemslam {

/// Of the step into a frame, from its stems and its prior, along the map's axes. There is none if neither gave it.
std::optional<Matrix6> step_covariance(const Recording& recording, const Path& path, std::size_t frame);

/// The Schur complement of the trees: each ties every two segments that see it.
std::vector<ErrorFactor> tree_factors(const Recording& recording, const Segments& segments, const MapResult& result,
                                      const PersistentErrors& persistent);

/// Ties consecutive visits by the compound covariance of the steps from one to the next.
void add_step_factors(std::vector<ErrorFactor>& factors, const Recording& recording, const Path& path,
                      const Segments& segments);

/// Holds the tilt of each segment by "up", and anchors each piece. A `fitted` path has obeyed "up" already.
void add_level_factors(std::vector<ErrorFactor>& factors, const Recording& recording, const Path& path,
                       const Segments& segments, bool fitted);

}  // namespace stemslam
