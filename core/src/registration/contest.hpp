// A match must beat chance and its runner-up: planted rows fit at many wrong offsets.
#pragma once

#include "registration/icp.hpp"

namespace stemslam {

struct Ruling {
  Fit best;
  bool matched = false;    ///< the best fit beats chance and every other fit
  bool contested = false;  ///< some other pose also beats chance
};

/// Picks among `entries` and the shifted copies of the best of them, which it seeks out itself.
/// `freedom` (m) is how far the search that found the entries could roam; `noise` is as in IcpSettings.
Ruling contest(const Cloud& source, const Target& target, std::vector<Fit> entries, double freedom, double noise = 0);

}  // namespace stemslam
