// Whether the frames are in the sensor's own coordinates, with z up.
#pragma once

#include <optional>
#include <span>

#include "stemslam/result.hpp"

namespace stemslam {

/// Whether the frames of one run were in world coordinates already: they lie far from their origin, or the view
/// travels while the poses stay as they are. `poses` has one entry a frame.
bool is_in_world_coordinates(std::span<const Frame> frames, std::span<const FrameResult> poses);

/// m, how far above the sensor the stems near it are, across the plane that they stand on. Stems are usually below
/// it, so a positive height may mean that z points down. There is none where the frames say which way is up.
std::optional<double> height_above_sensor(std::span<const Frame> frames);

/// Whether most frames show a single row of stems.
bool stands_in_one_row(std::span<const Frame> frames);

}  // namespace stemslam
