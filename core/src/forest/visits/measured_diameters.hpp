#pragma once

#include "stemslam/result.hpp"

namespace stemslam {

/// Gives each detection the DBH that the points gave its tree, so that the run carries it without its points.
/// A map that was made without points changes nothing.
void take_measured_diameters(Run& run, const MapResult& map);

}  // namespace stemslam
