#include "georeferencing/ties.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "georeferencing/plane_fit.hpp"
#include "georeferencing/track_offsets.hpp"
#include "support/text.hpp"

namespace stemslam::survey {
namespace {

std::string span_of(double first, double last) { return "from " + shortest(first) + " to " + shortest(last); }

Ties tie_to_path(const SensorPath& path, const Reference& track) {
  Ties found;
  found.offsets = find_offsets(path, track);
  found.ties = path.ties(track.points, *found.offsets);
  if (path.repeated_frames() > 0) {
    found.warning = "stretches of the input have the same stamps, so " + counted(path.repeated_frames(), "frame") +
                    " had no say in the placement";
  }
  if (found.ties.size() < 3) {
    const auto [first, last] = std::minmax_element(track.points.begin(), track.points.end(),
                                                   [](const auto& a, const auto& b) { return a.time < b.time; });
    found.refusal = "fewer than 3 fixes fall within the run: the track's times run " +
                    span_of(first->time, last->time) + " and the frames' stamps " + span_of(path.first(), path.last()) +
                    "; give the difference of the clocks with --clock-offset";
  }
  return found;
}

/// A score that grows with the number of fixes that agree with the path, and with the path's extent over their RMSE.
double support(Ties found) {
  keep_best_tied_piece(found.ties);
  if (found.ties.size() < 3) return 0;
  const PlaneFit fit = fit_plane(found.ties, 1);
  return std::log(fit.inliers) * std::log1p(fit.spread / (fit.rmse + 0.05));
}

}  // namespace

Ties tie_track(const Run& run, const MapResult& map, const Reference& track) {
  constexpr std::size_t most_leaders = 8;
  const SensorPath path(run, map);
  if (path.empty()) return {{}, "no frame of the run has a pose to trust"};
  Ties best = tie_to_path(path, track);
  // The track may be on the clock of any one of the stretches.
  for (std::size_t leader = 1; path.repeated_frames() > 0 && leader < std::min(path.stretches(), most_leaders);
       ++leader) {
    Ties other = tie_to_path(SensorPath(run, map, leader), track);
    if (support(other) > support(best)) best = std::move(other);
  }
  return best;
}

int keep_best_tied_piece(std::vector<Tie>& ties) {
  std::map<int, int> counts;
  int best = 0;
  for (const Tie& tie : ties) {
    if (++counts[tie.piece] > counts[best]) best = tie.piece;
  }
  std::erase_if(ties, [best](const Tie& tie) { return tie.piece != best; });
  return best;
}

Ties tie_control_points(const MapResult& map, const Reference& control) {
  Ties found;
  for (std::size_t index = 0; index < control.points.size(); ++index) {
    const ReferencePoint& point = control.points[index];
    if (point.tree) {
      if (*point.tree < 0 || *point.tree >= std::ssize(map.trees)) {
        throw InputError("control point " + std::to_string(index + 1) + " names tree " + std::to_string(*point.tree) +
                         ", but the map has " + counted(map.trees.size(), "tree") + ", numbered from 0");
      }
      const Tree& tree = map.trees[*point.tree];
      found.ties.push_back({index, tree.id, tree.piece, tree.position, point.position});
      continue;
    }
    const auto away = [&](const Tree& tree) { return (tree.position.head<2>() - point.on_map).squaredNorm(); };
    const auto nearest = std::min_element(map.trees.begin(), map.trees.end(),
                                          [&](const Tree& a, const Tree& b) { return away(a) < away(b); });
    const int piece = nearest == map.trees.end() ? 0 : nearest->piece;
    found.ties.push_back({index, {}, piece, {point.on_map.x(), point.on_map.y(), NAN}, point.position});
  }
  return found;
}

}  // namespace stemslam::survey
