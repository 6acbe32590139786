#include "uncertainty/persistence.hpp"

#include <vector>

#include "support/statistics.hpp"

namespace stemslam {

PersistentErrors persistent_errors(const Recording& recording, const Path& path, double horizontal, double vertical) {
  constexpr double by_chance = 1.5;  // the ratio of the two variances that independent errors may show
  constexpr double fewest_pairs = 4;
  // ICP's own scale has a floor, which the pairs of a precise detector lie below.
  std::vector<double> variances;
  for (const MatchedPair& step : recording.steps) {
    if (step.count() >= fewest_pairs)
      variances.push_back(square(step.error(path)) * step.count() / (2 * step.count() - 3));
  }
  const double pair_variance = std::min(square(recording.pair_noise), variances.empty() ? INFINITY : median(variances));
  return {std::max(0.0, horizontal - by_chance * pair_variance / 2),
          std::max(0.0, vertical - by_chance * square(recording.pair_height_noise) / 2)};
}

}  // namespace stemslam
