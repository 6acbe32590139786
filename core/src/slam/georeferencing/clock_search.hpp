#pragma once

#include "georeferencing/sensor_path.hpp"

namespace stemslam::survey {

/// The offset of the track's clock under which it has the path's shape, among all that let the two overlap. Nothing if
/// a distinct other offset fits nearly as well, as on laps or in repeated work cycles. `fixes` are in rising time.
std::optional<double> search_clock(const SensorPath& path, std::span<const ReferencePoint> fixes, TrackOffsets offsets);

/// At most `most` of the fixes, evenly from those that fall within the run under a clock offset.
std::vector<ReferencePoint> fixes_within(const SensorPath& path, std::span<const ReferencePoint> fixes, double clock,
                                         std::size_t most);

}  // namespace stemslam::survey
