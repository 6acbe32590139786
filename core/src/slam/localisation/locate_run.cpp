#include "stemslam/locate.hpp"
#include "stemslam/map.hpp"

namespace stemslam {

std::vector<LocatedFrame> locate_run(std::span<const Eigen::Vector3d> map, const Run& run,
                                     const LocateOptions& options) {
  Locator locator(map);
  std::vector<LocatedFrame> located;
  for (const Frame& frame : run.frames) {
    located.push_back({frame.number, frame.stamp(), options.each ? locator.find(frame) : locator.push(frame)});
    const double share = static_cast<double>(located.size()) / static_cast<double>(run.frames.size());
    if (options.progress && !options.progress(share)) throw Cancelled();
  }
  return located;
}

}  // namespace stemslam
