#pragma once

#include "georeferencing/sensor_path.hpp"

namespace stemslam::survey {

/// The offsets that the track gives, and of the others those that the path shows beyond chance.
TrackOffsets find_offsets(const SensorPath& path, const Reference& track);

}  // namespace stemslam::survey
