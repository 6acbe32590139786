#include "outputs/run_trajectory.hpp"

#include <sstream>

#include "run/runs.hpp"
#include "stemslam/visits.hpp"

namespace stemslam {

void write_run_trajectory(std::ostream& out, const Run& runs, const MapResult& map, const Placement& placement,
                          std::size_t which) {
  const std::vector<FrameSpan> spans = spans_of(runs);
  if (which >= spans.size()) throw InputError("the map has no run of index " + std::to_string(which));
  Run stamps;
  MapResult poses;
  for (std::size_t frame = spans[which].first; frame < spans[which].end; ++frame) {
    stamps.frames.emplace_back().time = runs.frames.at(frame).stamp();
    poses.frames.push_back(map.frames.at(frame));
  }
  write_export(out, Export::path_tum, stamps, poses, placement);
}

std::string trajectory_tum(const Run& runs, const MapResult& result, std::size_t which) {
  std::ostringstream text;
  write_run_trajectory(text, runs, result, {}, which);
  return text.str();
}

}  // namespace stemslam
