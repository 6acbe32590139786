#pragma once

#include <optional>

#include "geometry/cloud.hpp"

namespace stemslam {

/// The direction of the stems if they stand in a single row. They then say next to nothing of the roll about it.
std::optional<Vector3d> row_direction(const Cloud& stems);

}  // namespace stemslam
