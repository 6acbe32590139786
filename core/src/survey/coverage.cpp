#include "survey/coverage.hpp"

#include <algorithm>
#include <array>
#include <unordered_map>

#include "geometry/stand.hpp"

namespace stemslam::survey {
namespace {

constexpr std::size_t rings = 10;         // of equal width, out to the sensor's range
constexpr double least_rate = 0.3;        // of the best ring's: further out, too many stems are missed
constexpr double enough_detections = 15;  // expected, for a stem in the square
constexpr double most_frames_a_view = 4;  // standing still brings no hidden stem into view
constexpr double longest_range = 150;     // m

using Rates = std::array<double, rings>;

bool adds_to_map(const FrameResult& frame) { return frame.status != FrameStatus::guessed && !frame.dropped; }

std::size_t ring_of(double distance, double range) { return static_cast<std::size_t>(distance / range * rings); }

// In each ring of range, how often a listed tree inside the view cone was detected.
Rates detection_rates(const Run& run, const MapResult& map, double range) {
  constexpr std::size_t enough_frames = 300;
  Rates chances{};
  Rates rates{};
  std::size_t first = 0;
  for (std::size_t frame = 0; frame < map.frames.size(); first += run.frames.at(frame++).stems.size()) {
    if (frame % (1 + map.frames.size() / enough_frames) != 0 || !adds_to_map(map.frames[frame])) continue;
    const Pose& pose = map.frames[frame].map_from_sensor;
    const ViewCone view(map.stand, pose);
    const auto count = [&](const Tree& tree, Rates& counts) {
      const std::size_t ring = ring_of((tree.position - pose.translation()).head<2>().norm(), range);
      if (ring < rings && view.contains(tree.position.head<2>())) ++counts[ring];
    };
    for (const Tree& tree : map.trees) count(tree, chances);
    for (std::size_t stem = 0; stem < run.frames[frame].stems.size(); ++stem) {
      if (const int tree = map.tree_of_detection.at(first + stem); tree >= 0) count(map.trees[tree], rates);
    }
  }
  for (std::size_t ring = 0; ring < rings; ++ring) rates[ring] /= chances[ring] + 1;
  // A stem close by is seen at least as well as one further out, though the cleared road may hold none to show it.
  for (std::size_t ring = rings - 1; ring > 0; --ring) rates[ring - 1] = std::max(rates[ring - 1], rates[ring]);
  for (double& rate : rates) rate = rate < least_rate * rates.front() ? 0 : rate;
  return rates;
}

struct View {
  Pose map_from_sensor;
  int piece;
  double frames;
};

// Consecutive frames from nearly the same pose make one view.
std::vector<View> distinct_views(const Run& run, const MapResult& map, double range) {
  constexpr double new_turn = 0.2;  // rad
  std::vector<View> views;
  for (std::size_t frame = 0; frame < map.frames.size(); ++frame) {
    if (!adds_to_map(map.frames[frame]) || run.frames.at(frame).stems.empty()) continue;
    const Pose& pose = map.frames[frame].map_from_sensor;
    const Pose step = views.empty() ? pose : views.back().map_from_sensor.inverse() * pose;
    if (views.empty() || step.translation().norm() > range / 40 || turn_angle(step) > new_turn)
      views.push_back({pose, map.frames[frame].piece, 0});
    views.back().frames = std::min(most_frames_a_view, views.back().frames + 1);
  }
  return views;
}

struct SquareHash {
  std::size_t operator()(const Square& square) const {
    return static_cast<std::size_t>(square.first * 100003 + square.second);
  }
};

Vector2d centre_of(const Square& square) { return square_side * (Vector2d(square.first, square.second).array() + 0.5); }

}  // namespace

Square square_of(const Vector2d& place) {
  return {std::floor(place.x() / square_side), std::floor(place.y() / square_side)};
}

std::set<Square> well_observed(const Run& run, const MapResult& map, std::optional<int> only_piece) {
  const double range = std::min(map.stand.range, longest_range);
  if (map.verdict == Verdict::failed || range <= 0) return {};
  const Rates rates = detection_rates(run, map, range);
  std::unordered_map<Square, double, SquareHash> expected;
  for (const View& view : distinct_views(run, map, range)) {
    if (view.piece != only_piece.value_or(view.piece)) continue;
    const ViewCone cone(map.stand, view.map_from_sensor);
    const Vector2d apex = view.map_from_sensor.translation().head<2>();
    const Square low = square_of(apex.array() - range);
    const Square high = square_of(apex.array() + range);
    for (Square at = low; at.first <= high.first; ++at.first) {
      for (at.second = low.second; at.second <= high.second; ++at.second) {
        const std::size_t ring = ring_of((centre_of(at) - apex).norm(), range);
        if (ring < rings && rates[ring] > 0 && cone.contains(centre_of(at))) expected[at] += view.frames * rates[ring];
      }
    }
  }
  std::set<Square> area;
  for (const auto& [square, detections] : expected) {
    if (detections >= enough_detections) area.insert(square);
  }
  return area;
}

std::vector<std::vector<Vector2d>> outlines_of(const std::set<Square>& area) {
  // Side k of a square starts at its corner k and runs along `ahead[k]`, anticlockwise.
  constexpr std::array<Square, 4> ahead{{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};
  const auto moved = [&](const Square& from, int side) {
    return Square{from.first + ahead[side % 4].first, from.second + ahead[side % 4].second};
  };
  std::set<std::pair<Square, int>> edges;
  for (const Square& square : area) {
    Square corner = square;
    for (int side = 0; side < 4; corner = moved(corner, side++)) {
      if (!area.contains(moved(square, side + 3))) edges.emplace(corner, side);
    }
  }
  std::vector<std::vector<Vector2d>> outlines;
  while (!edges.empty()) {
    std::vector<Vector2d>& ring = outlines.emplace_back();
    int previous = -1;
    for (auto edge = edges.begin(); edge != edges.end();) {
      const auto [corner, side] = *edge;
      edges.erase(edge);
      if (side != previous) ring.emplace_back(square_side * Vector2d(corner.first, corner.second));
      previous = side;
      // Left turns first, so that squares that meet at a corner stay in separate rings.
      for (const int turn : {1, 0, 3}) {
        edge = edges.find({moved(corner, side), (side + turn) % 4});
        if (edge != edges.end()) break;
      }
    }
    ring.push_back(ring.front());
  }
  return outlines;
}

}  // namespace stemslam::survey
