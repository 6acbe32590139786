#include "thinning/worked_area.hpp"

#include <algorithm>
#include <cmath>

#include "geometry/cloud.hpp"
#include "run/path.hpp"
#include "support/statistics.hpp"
#include "visits/looks.hpp"
#include "visits/plot_outline.hpp"

namespace stemslam {
namespace {

/// The runs that show a good part of the felled trees to be gone, or all runs if none was felled.
std::vector<FrameSpan> felling_runs(const Run& runs, const MapResult& map) {
  const auto felled_in = [&](FrameSpan frames) {
    return std::count_if(map.trees.begin(), map.trees.end(),
                         [&](const Tree& tree) { return tree.felled_frame && frames.contains(*tree.felled_frame); });
  };
  std::vector<FrameSpan> spans = spans_of(runs);
  const auto least = felled_in({0, runs.frames.size()}) / (5 * std::ssize(spans));
  const bool any = felled_in({0, runs.frames.size()}) > 0;
  std::erase_if(spans, [&](FrameSpan run) { return any && felled_in(run) <= least; });
  return spans;
}

void add_paths(std::vector<Polyline>& paths, const Run& runs, const MapResult& map, FrameSpan run,
               const Placement& placement) {
  paths.emplace_back();
  for (std::size_t frame = run.first; frame < run.end; ++frame) {
    const FrameResult& pose = map.frames[frame];
    if (pose.status == FrameStatus::guessed || (placement.placed && pose.piece != placement.piece)) continue;
    paths.back().emplace_back((pose.map_from_sensor * local_origin(runs.frames[frame].stems)).head<2>());
  }
}

double distance_to(std::span<const Polyline> lines, const Vector2d& place) {
  double least = INFINITY;
  for (const Polyline& line : lines) {
    for (const Vector2d& point : line) least = std::min(least, (point - place).squaredNorm());
  }
  return std::sqrt(least);
}

/// m. The distances end evenly, so two quantiles extrapolate to their end, whatever a few wrong trees do.
double felling_reach(const MapResult& map, std::span<const Polyline> lines) {
  constexpr std::size_t fewest = 20;
  std::vector<double> distances;
  for (const Tree& tree : map.trees) {
    if (tree.felled_frame) distances.push_back(distance_to(lines, tree.position.head<2>()));
  }
  if (distances.size() < fewest) return INFINITY;
  const double high = quantile(distances, 0.95);
  return high + (high - quantile(distances, 0.75)) / 4;
}

Vector2d middle_of(const survey::Square& square, double side) {
  return side * Vector2d(static_cast<double>(square.first) + 0.5, static_cast<double>(square.second) + 0.5);
}

survey::Area area_of_stem_map(const Run& runs, const MapResult& map, FrameSpan run) {
  const PlotOutline outline(map, detecting_frames(runs, map, run));
  survey::Area area;
  // The squares about each tree are tried, so that the work does not depend on how far apart the trees lie.
  std::set<survey::Square> tried;
  const auto reach = static_cast<int>(std::min(20.0, std::ceil(2 * outline.spacing() / area.side)));
  for (const Tree& tree : map.trees) {
    const survey::Square middle = survey::square_of(tree.position.head<2>());
    for (int column = -reach; column <= reach; ++column) {
      for (int row = -reach; row <= reach; ++row) tried.emplace(middle.first + column, middle.second + row);
    }
  }
  for (const survey::Square& square : tried) {
    if (outline.contains(middle_of(square, area.side))) area.squares.insert(square);
  }
  return area;
}

}  // namespace

WorkedArea worked_area(const Run& runs, const MapResult& map, const Placement& placement) {
  const std::vector<FrameSpan> witnesses = felling_runs(runs, map);
  if (witnesses.size() == 1 && witnesses.front().is_stem_map() && !runs.run_starts.empty()) {
    return {area_of_stem_map(runs, map, witnesses.front()), {}};
  }
  std::vector<Polyline> paths;
  for (const FrameSpan run : witnesses) add_paths(paths, runs, map, run, placement);
  WorkedArea worked{survey::inventory_area(runs, map, placement), centre_lines(paths)};
  if (worked.lines.empty()) return worked;
  const double reach = felling_reach(map, worked.lines);
  std::erase_if(worked.area.squares, [&](const survey::Square& square) {
    return distance_to(worked.lines, middle_of(square, worked.area.side)) > reach;
  });
  return worked;
}

}  // namespace stemslam
