// What all the stems together show of the sweeps: their leftover drift, and the width of the beam.
#pragma once

#include "measurement/stem_fit.hpp"

namespace stemslam::measurement {

/// Shifts and turns each sweep in the level plane onto the stems, and refits those.
void align_sweeps(PlacedCloud& cloud, std::span<FittedStem> stems, Workers& workers);

/// By how much the beam's width makes a fitted radius too large, in metres for each metre of `ConeFit::beam_lever`.
double beam_widening(const PlacedCloud& cloud, std::span<const FittedStem> stems, Workers& workers);

}  // namespace stemslam::measurement
