// The files with rows for frames and for reference points. Each holds the placed piece in real coordinates if
// `placement.placed`, and else the whole map as it is.
#pragma once

#include <iosfwd>

#include "run/runs.hpp"
#include "stemslam/survey.hpp"

namespace stemslam {

void write_trajectory(std::ostream& out, const Run& run, const MapResult& map, const Placement& placement,
                      FrameSpan frames);
void write_path_csv(std::ostream& out, const Run& run, const MapResult& map, const Placement& placement);
void write_detections_ply(std::ostream& out, const Run& run, const MapResult& map, const Placement& placement);
void write_residuals_csv(std::ostream& out, const Placement& placement);

}  // namespace stemslam
