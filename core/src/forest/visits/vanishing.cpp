#include "visits/vanishing.hpp"

#include <algorithm>
#include <cmath>

#include "support/statistics.hpp"

namespace stemslam {

VanishingTest::VanishingTest(std::span<const Tree> trees, const DetectingFrames& detections, double best_chance)
    : occlusion_(trees, detections), best_chance_(std::clamp(best_chance, 0.1, 0.9)) {}

/// A standing tree follows a hidden Markov model. It is in sight, or hidden by something that the map does not list,
/// and that changes as the sensor travels. So many misses from one spot say little, unless the tree was seen from that
/// very spot. This is the model's backward recursion. `visibility` scales the chances of a typical tree to this one's.
VanishingTest::ChangePoint VanishingTest::find_change(std::span<const Look> looks, double visibility) const {
  constexpr double least_hidden = 0.005;
  constexpr double switch_length = 1.5;  // m of travel
  constexpr double idle_switch = 0.002;  // a frame; a crane may move in front of a stem
  constexpr double stray = 0.02;         // the chance that clutter falls on an empty place
  constexpr double hopeless = 1e-8;
  // The likelihoods of the later looks for a tree in sight and for a hidden one, over that for a tree that is gone.
  double in_sight = 1;
  double hidden = 1;
  double least = 1;
  std::size_t last = looks.size() - 1;
  for (std::size_t look = last; look > 0 && hopeless * in_sight < least; --look) {
    const double chance = std::clamp(visibility * looks[look].chance, stray, best_chance_);
    in_sight *= looks[look].detected ? chance / stray : (1 - chance) / (1 - stray);
    const double travel = std::abs(looks[look].distance - looks[look - 1].distance);
    const double switching = idle_switch + (1 - idle_switch) * travel / (travel + switch_length);
    // A tree that is often missed is also the likelier to be hidden.
    const double hidden_share = least_hidden + square(1 - chance / best_chance_) / 4;
    const double mixed = (1 - hidden_share) * in_sight + hidden_share * hidden;
    in_sight += switching * (mixed - in_sight);
    hidden = std::max(1e-200, hidden + switching * (mixed - hidden));
    if (!looks[look - 1].detected || in_sight >= least) continue;
    least = in_sight;
    last = look - 1;
  }
  return {-std::log(least), last};
}

Vanishing VanishingTest::operator()(const Tree& tree, std::vector<Look> looks) const {
  constexpr double least_chance = 0.3;  // of the best; below it, the place is as good as out of view
  constexpr double promising = 3;
  constexpr int fewest = 4;  // detections; a tree that was hardly seen cannot be missed
  std::erase_if(looks, [&](const Look& look) { return !look.detected && look.chance < least_chance * best_chance_; });
  const auto seen = std::count_if(looks.begin(), looks.end(), [](const Look& look) { return look.detected; });
  if (seen < fewest || find_change(looks, 1).evidence < promising) return {};
  occlusion_.drop_hidden(tree, looks);
  double detections = 0;
  double expected = 0;
  for (const Look& look : std::span(looks).first(find_change(looks, 1).last + 1)) {
    detections += look.detected ? 1 : 0;
    expected += look.chance;
  }
  const ChangePoint change = find_change(looks, detections / (expected + 2));
  if (detections < fewest || change.evidence <= 0) return {};
  return {change.evidence, looks[change.last + 1].frame};
}

}  // namespace stemslam
