// Direct matches between frames of consecutive segments. They check the path, and show the errors that persist.
#pragma once

#include "uncertainty/error_graph.hpp"
#include "uncertainty/persistence.hpp"
#include "uncertainty/segments.hpp"

namespace stemslam {

struct CheckMatches {
  std::vector<ErrorFactor> factors;  ///< with the path's misclosures; their information allows for `persistent`
  PersistentErrors persistent;
};

/// Makes one match for every twelve frames or so. Each spans many steps, and errs only as much as one of them.
CheckMatches match_across_segments(const Recording& recording, const Path& path, const Segments& segments);

}  // namespace stemslam
