// A saved result in the place of a recording.
#pragma once

#include "stemslam/saved.hpp"

namespace stemslam {

/// Opens the sources if they are one saved result. Otherwise they can still be read from their start.
std::optional<SavedResult> open_if_saved(std::vector<Source>& sources);

/// The runs that it was made from, with the diameters that their points gave.
Run runs_of(SavedResult saved);

/// Places a map whose first frames are those of `earlier` where that was placed. Not placed if it was not.
Placement carried_placement(const SavedResult& earlier, const Run& run, const MapResult& map);

}  // namespace stemslam
