#include "formats/tables/clock_faults.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <tuple>

#include "stemslam/match.hpp"
#include "support/statistics.hpp"

namespace stemslam {
namespace {

using Stems = std::span<const Eigen::Vector3d>;

constexpr std::size_t most_stems = 2000;  // of a frame that is examined
constexpr double no_step = std::numeric_limits<double>::infinity();

/// The nearest of `stems` in plan, other than `point` itself, and its squared distance.
std::pair<const Eigen::Vector3d*, double> nearest_in_plan(Stems stems, const Eigen::Vector3d& point) {
  std::pair<const Eigen::Vector3d*, double> best{nullptr, no_step};
  for (const Eigen::Vector3d& stem : stems) {
    const double squared = (stem - point).head<2>().squaredNorm();
    if (squared < best.second && &stem != &point) best = {&stem, squared};
  }
  return best;
}

/// The log likelihood ratio of `point` being from the frame after `frame` rather than a further stem of it. It goes by
/// r, the distance to the nearest stem over that stem's distance to its own neighbour. In a random stand, a further
/// stem has r < x with a chance of about x^2; the next frame's chances are those of a step well below the spacing.
double evidence_of_repeat(Stems frame, const Eigen::Vector3d& point) {
  if (frame.size() < 3) return -1;
  const auto [stem, squared] = nearest_in_plan(frame, point);
  const double ratio = std::sqrt(squared / nearest_in_plan(frame, *stem).second);
  if (ratio < 0.2) return std::log(0.25 / 0.04);
  return ratio < 0.5 ? std::log(0.55 / 0.21) : std::log(0.2 / 0.75);
}

struct Repeat {
  std::size_t start = 0;
  double evidence = 0;
};

/// Page's CUSUM test for the row from which the stems repeat. A repeat must last for most of the frame before it.
std::optional<Repeat> first_repeat(Stems stems) {
  Repeat repeat;
  for (std::size_t row = 0; row < stems.size() && repeat.start < most_stems; ++row) {
    repeat.evidence += evidence_of_repeat(stems.first(repeat.start), stems[row]);
    if (repeat.evidence <= 0) repeat = {row + 1, 0};
    const std::size_t rows = row + 1 - repeat.start;
    const bool long_enough = rows >= repeat.start || (row + 1 == stems.size() && 3 * rows >= 2 * repeat.start);
    if (!long_enough || rows == 0) continue;
    if (repeat.evidence > 4 + 0.05 * static_cast<double>(rows)) return repeat;
    // By chance: the frame goes on.
    row = repeat.start++;
    repeat.evidence = 0;
  }
  return std::nullopt;
}

/// The stems in a frame, by the repeats that show from a few places among the rows; 0 unless they are beyond chance.
std::size_t size_of_frames(Stems stems) {
  constexpr std::size_t places = 8;
  constexpr double beyond_chance = 14;  // a likelihood ratio of a million
  std::vector<Repeat> repeats;
  double strongest = 0;
  for (std::size_t place = 0; place < places && (place < places / 2 || !repeats.empty()); ++place) {
    const std::optional<Repeat> repeat = first_repeat(stems.subspan(place * stems.size() / places));
    if (repeat) strongest = std::max(strongest, repeats.emplace_back(*repeat).evidence);
  }
  // Frames of a few stems give little evidence each, but give it everywhere.
  if (strongest < beyond_chance && 4 * repeats.size() < 3 * places) return 0;
  std::vector<std::size_t> sizes;
  for (const Repeat& repeat : repeats) {
    if (2 * repeat.evidence > strongest) sizes.push_back(repeat.start);
  }
  return median(sizes);
}

/// The cuts that leave frames of about `usual` stems with the fewest stems twice in them, by dynamic programming.
std::vector<std::size_t> cheapest_cuts(Stems stems, std::size_t usual) {
  constexpr double cost_of_a_twin = 3;
  const Stems sample = stems.first(std::min(stems.size(), std::max<std::size_t>(2, 2 * usual / 3)));
  std::vector<double> spacings;
  for (const Eigen::Vector3d& stem : sample) spacings.push_back(nearest_in_plan(sample, stem).second);
  const double twins_within = square(0.3) * median(spacings);   // squared
  const double spread = 2 + 0.15 * static_cast<double>(usual);  // of the frames' sizes

  std::vector<double> cost(stems.size() + 1, no_step);  // of the rows from each on, if a frame starts there
  std::vector<std::size_t> next(stems.size() + 1);
  std::vector<bool> twinned(stems.size());  // with an earlier row, back to `start`
  cost.back() = 0;
  for (std::size_t start = stems.size(); start-- > 0;) {
    double twins = 0;
    for (std::size_t row = start; row < std::min(stems.size(), start + 3 * usual); ++row) {
      if (row > start && (stems[row] - stems[start]).head<2>().squaredNorm() < twins_within) twinned[row] = true;
      twins += twinned[row] ? 1 : 0;
      const double oddness = (static_cast<double>(row + 1 - start) - static_cast<double>(usual)) / spread;
      // Each frame costs as much as a few twins, so that close neighbours alone do not part one.
      const double total = cost_of_a_twin * (twins + spread / 2) + square(oddness) / 2 + cost[row + 1];
      if (total < cost[start]) std::tie(cost[start], next[start]) = std::pair(total, row + 1);
    }
  }
  std::vector<std::size_t> cuts;
  for (std::size_t at = next.front(); at < stems.size(); at = next[at]) cuts.push_back(at);
  return cuts;
}

/// m that the sensor moved/// m that the sensor moved between two frames; `no_step` if they do not show the same stems.
double step_between_frames(const Frame& from, const Frame& to) {
  if (std::min(from.stems.size(), to.stems.size()) < 3 || std::max(from.stems.size(), to.stems.size()) > most_stems) {
    return no_step;
  }
  const Match match = match_stems(to.stems, from.stems, {.method = Matcher::pattern});
  if (match.matched) return match.target_from_source.translation().norm();
  double evidence = 0;  // serves for frames with too few stems for a pattern
  for (const Eigen::Vector3d& stem : to.stems) evidence += evidence_of_repeat(from.stems, stem);
  return evidence > static_cast<double>(to.stems.size()) ? 0 : no_step;
}

/// The frames since the last restart, by key.
using Earlier = std::map<double, const Frame*>;

/// `stretch` has rising keys and follows `before`, whose key is higher than its first.
bool is_restart(const Earlier& earlier, const Frame& before, std::span<const RowGroup> stretch, bool by_time) {
  std::size_t rows = 0;
  std::size_t interleaved = 0;
  auto last_place = earlier.end();
  for (const RowGroup& group : stretch) {
    const auto place = earlier.lower_bound(group.key);
    interleaved += place != earlier.end() && place != last_place ? 1 : 0;
    last_place = place;
    rows += group.frame.stems.size();
  }
  if (rows < 2 * stretch.size()) return false;  // sorted by tree

  const Frame& first = stretch.front().frame;
  const auto same_key = earlier.find(stretch.front().key);
  if (same_key == earlier.end() && interleaved < 3) {
    // Sorting merges nothing. It is wrong only if it puts the whole stretch first and tears the path apart.
    if (stretch.back().key >= earlier.begin()->first) return false;
    return 4 * step_between_frames(before, first) < step_between_frames(stretch.back().frame, *earlier.begin()->second);
  }
  if (same_key != earlier.end()) {
    const bool rest_of_a_frame = 2 * (first.stems.size() + same_key->second->stems.size()) < 3 * before.stems.size();
    if (rest_of_a_frame && interleaved < 3) return false;
    if (!by_time && first.time && same_key->second->time && before.time < first.time) return true;
  }
  if (step_between_frames(before, first) < no_step) return true;
  // Other stems over the same span of time are another sensor's, or another species.
  const double slack = 0.05 * (earlier.rbegin()->first - earlier.begin()->first);
  const bool same_span = std::abs(stretch.front().key - earlier.begin()->first) <= slack &&
                         std::abs(stretch.back().key - earlier.rbegin()->first) <= slack;
  return by_time && interleaved >= 3 && !same_span;
}

}  // namespace

std::vector<std::size_t> find_restarts(std::span<const RowGroup> groups, bool by_time) {
  constexpr std::size_t shortest_mean_stretch = 4;  // shuffled frames rise for two in a row on average
  std::vector<std::size_t> starts{0};
  for (std::size_t index = 1; index < groups.size(); ++index) {
    if (groups[index].key < groups[index - 1].key) starts.push_back(index);
  }
  if (starts.size() == 1 || shortest_mean_stretch * starts.size() > groups.size()) return {};
  starts.push_back(groups.size());

  std::vector<std::size_t> restarts;
  Earlier earlier;
  for (std::size_t at = 0; at + 1 < starts.size(); ++at) {
    const auto stretch = groups.subspan(starts[at], starts[at + 1] - starts[at]);
    if (at > 0 && is_restart(earlier, groups[starts[at] - 1].frame, stretch, by_time)) {
      restarts.push_back(starts[at]);
      earlier.clear();
    }
    for (const RowGroup& group : stretch) earlier.emplace(group.key, &group.frame);
  }
  return restarts;
}

std::vector<std::size_t> find_frame_starts(Stems stems, std::size_t known_size) {
  const std::size_t usual = known_size > 0 ? known_size : size_of_frames(stems);
  // A raw sweep repeats too, from one firing of its beams to the next.
  const bool sweep = known_size == 0 && stems.size() >= 1000 && usual < 20;
  if (usual < 3 || usual > most_stems || sweep || 2 * stems.size() < 3 * usual) return {};
  return cheapest_cuts(stems, usual);
}

}  // namespace stemslam
