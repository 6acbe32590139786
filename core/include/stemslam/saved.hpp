// The map in a .stemslam file, which opens without the recording. `Project` saves and opens its decisions too.
#pragma once

#include <string_view>

#include "stemslam/io.hpp"
#include "stemslam/visits.hpp"

namespace stemslam {

struct SavedResult {
  Run run;  ///< the frames' stems; the points are in `map.cloud`
  MapResult map;
  Placement placement;
  std::vector<TreeChange> changes{};  ///< of a comparison, one for each tree; else empty
};

/// The bytes of a .stemslam file. `read_run` takes one too, as the runs that it was made from.
/// Throws InputError for a run of over 1 GiB, which is about 60 million detections.
std::string save_result(const Run& run, const MapResult& map, const Placement& placement = {},
                        const std::vector<TreeChange>& changes = {});

/// Places a map whose first frames are those of `earlier` where that was placed. Not placed if it was not.
/// Throws InputError if the map starts with other frames.
Placement carried_placement(const SavedResult& earlier, const Run& run, const MapResult& map);

/// Whether a file that starts with these bytes is a saved result. Eight bytes are enough.
bool is_saved_result(std::string_view start);

/// Throws InputError for a file that is damaged, cut short or of a later version.
SavedResult open_result(Source source);

}  // namespace stemslam
