#include "visits/measured_diameters.hpp"

#include <limits>

namespace stemslam {

void take_measured_diameters(Run& run, const MapResult& map) {
  constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
  if (!map.cloud) return;
  std::size_t detection = 0;
  for (Frame& frame : run.frames) {
    frame.dbh.resize(frame.stems.size());
    for (double& dbh : frame.dbh) {
      const int tree = map.tree_of_detection[detection++];
      dbh = tree < 0 ? unknown : map.trees[tree].dbh.value_or(unknown);
    }
  }
}

}  // namespace stemslam
