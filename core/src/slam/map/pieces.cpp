#include "map/pieces.hpp"

#include <map>
#include <optional>

#include "geometry/level.hpp"

namespace stemslam {

void fill_guessed(Path& path) {
  const auto guessed = [&](std::size_t frame) { return path[frame].status == FrameStatus::guessed; };
  for (std::size_t first = 0; first < path.size(); ++first) {
    if (!guessed(first)) continue;
    std::size_t end = first;
    while (end < path.size() && guessed(end)) ++end;
    const FrameResult nowhere;
    const FrameResult* after = end < path.size() ? &path[end] : nullptr;
    const FrameResult* before = first > 0 ? &path[first - 1] : after;
    if (before == nullptr) before = &nowhere;
    if (after == nullptr) after = before;
    for (std::size_t frame = first; frame < end; ++frame) {
      const double u = static_cast<double>(frame - first + 1) / static_cast<double>(end - first + 1);
      const FrameResult& nearer = u <= 0.5 ? *before : *after;
      path[frame].piece = nearer.piece;
      path[frame].map_from_sensor = before->piece == after->piece
                                        ? interpolate(before->map_from_sensor, after->map_from_sensor, u)
                                        : nearer.map_from_sensor;
    }
    first = end;
  }
}

int arrange_pieces(Path& path, std::span<const Upright> upright, double range) {
  std::map<int, std::size_t> numbers;
  std::vector<std::vector<std::size_t>> pieces;
  for (std::size_t frame = 0; frame < path.size(); ++frame) {
    const std::size_t number = numbers.try_emplace(path[frame].piece, pieces.size()).first->second;
    pieces.resize(std::max(pieces.size(), number + 1));
    pieces[number].push_back(frame);
    path[frame].piece = static_cast<int>(number);
  }
  const double gap = 4 * range;
  std::optional<double> east_edge;
  for (const std::vector<std::size_t>& members : pieces) {
    Vector3d up = 1e-12 * Vector3d::UnitZ();
    for (const std::size_t frame : members) {
      if (is_trusted(path[frame]))
        up += upright[frame].weight * (path[frame].map_from_sensor.linear() * upright[frame].up);
    }
    const Pose level = make_pose(levelling(up.normalized()));
    const Pose start = level * path[members.front()].map_from_sensor;
    const Pose move = make_pose(rotation_exp({0, 0, -heading_of(start)})) * shift_pose(-start.translation()) * level;
    double west = 0;
    double east = 0;
    for (const std::size_t frame : members) {
      const double x = (move * path[frame].map_from_sensor.translation()).x();
      west = std::min(west, x);
      east = std::max(east, x);
    }
    const double offset = east_edge ? *east_edge + gap - west : 0;
    east_edge = east + offset;
    for (const std::size_t frame : members) {
      path[frame].map_from_sensor = shift_pose({offset, 0, 0}) * move * path[frame].map_from_sensor;
    }
  }
  return static_cast<int>(pieces.size());
}

}  // namespace stemslam
