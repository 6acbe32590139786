#include "inventory/coverage.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "cloud/measured_cloud.hpp"
#include "geometry/stand.hpp"
#include "inventory/bounded_area.hpp"
#include "visits/looks.hpp"
#include "visits/plot_outline.hpp"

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

std::set<Square> ground_returns(const measurement::Terrain& terrain, std::optional<int> only_piece,
                                measurement::Cover least) {
  std::set<Square> cells;
  terrain.cells.for_each([&](const GridCell& cell, const measurement::TerrainCell& ground) {
    if (ground.cover >= least && ground.observed && ground.piece == only_piece.value_or(ground.piece))
      cells.emplace(cell.x(), cell.y());
  });
  return cells;
}

// The cells where most of the 5 by 5 around have a return. That leaves a straight edge where it is.
std::set<Square> scanned_ground(const std::set<Square>& returns) {
  constexpr int window = 5;
  TiledGrid<int> votes;
  for (const auto& [x, y] : returns) {
    for (int index = 0; index < window * window; ++index)
      ++votes[GridCell(x + index % window - window / 2, y + index / window - window / 2)];
  }
  std::set<Square> area;
  votes.for_each([&](const GridCell& cell, int count) {
    if (2 * count > window * window) area.emplace(cell.x(), cell.y());
  });
  return area;
}

// Ground that stems and bushes hide from a scanner lies between scanned ground and a further return, within the hull.
void add_shadows(std::set<Square>& area, const std::set<Square>& returns, const std::set<Square>& hull) {
  constexpr std::int64_t widest = 16;  // cells: 8 m
  const auto meets = [&](const std::set<Square>& cells, const Square& from, int x, int y) {
    for (std::int64_t step = 1; step <= widest; ++step) {
      if (cells.contains({from.first + step * x, from.second + step * y})) return true;
    }
    return false;
  };
  std::vector<Square> shadows;
  for (const Square& cell : hull) {
    bool is_shadow = area.contains(cell);
    for (int index = 0; index < 9 && !is_shadow; ++index) {
      const int x = index % 3 - 1;
      const int y = index / 3 - 1;
      is_shadow = meets(area, cell, x, y) && meets(returns, cell, -x, -y);
    }
    if (is_shadow) shadows.push_back(cell);
  }
  area.insert(shadows.begin(), shadows.end());
}

// A cloud whose ground was removed leaves most of its trees outside the scanned ground.
Area plot_area(const MapResult& map, std::optional<int> only_piece) {
  const measurement::Terrain& terrain = *map.cloud->terrain;
  Area area{scanned_ground(ground_returns(terrain, only_piece, measurement::Cover::scanned)), measurement::column_size};
  std::ptrdiff_t more_outside = 0;
  for (const Tree& tree : map.trees) {
    if (tree.measured && tree.piece == only_piece.value_or(tree.piece)) more_outside += area.contains(tree) ? -1 : 1;
  }
  if (more_outside > 0) return {footprint(map, only_piece), area.side};
  add_shadows(area.squares, ground_returns(terrain, only_piece, measurement::Cover::touched),
              footprint(map, only_piece));
  return area;
}

bool is_plot(const MapResult& map) {
  if (!map.cloud) return false;
  const std::vector<PointBatch>& batches = map.cloud->points->batches();
  return map.frames.size() == 1 ||
         std::none_of(batches.begin(), batches.end(), [](const PointBatch& batch) { return batch.from_sweep; });
}

}  // namespace

Square square_of(const Vector2d& place, double side) {
  return {std::floor(place.x() / side), std::floor(place.y() / side)};
}

Vector2d middle_of(const Square& square, double side) {
  return side * Vector2d(static_cast<double>(square.first) + 0.5, static_cast<double>(square.second) + 0.5);
}

Area area_of_stem_map(const Run& runs, const MapResult& map, FrameSpan run) {
  const PlotOutline outline(map, detecting_frames(runs, map, run));
  Area area;
  // The squares about each tree are tried, so that the work does not depend on how far apart the trees lie.
  std::set<Square> tried;
  const auto reach = static_cast<int>(std::min(20.0, std::ceil(2 * outline.spacing() / area.side)));
  for (const Tree& tree : map.trees) {
    const Square middle = square_of(tree.position.head<2>());
    for (int column = -reach; column <= reach; ++column) {
      for (int row = -reach; row <= reach; ++row) tried.emplace(middle.first + column, middle.second + row);
    }
  }
  for (const Square& square : tried) {
    if (outline.contains(middle_of(square, area.side))) area.squares.insert(square);
  }
  return area;
}

bool Area::contains(const Vector2d& place) const {
  return boundary ? is_within(*boundary, place) : squares.contains(square_of(place, side));
}

double Area::hectares() const {
  return (boundary ? area_within(*boundary) : static_cast<double>(squares.size()) * side * side) / 1e4;
}

std::vector<std::vector<Vector2d>> Area::outlines() const {
  return boundary ? rings_of(*boundary) : outlines_of(squares, side);
}

double Area::unseen_share() const {
  constexpr int across = 100;
  Eigen::AlignedBox2d box;
  for (const Ring& ring : outlines()) {
    for (const Vector2d& corner : ring) box.extend(corner);
  }
  double within = 0;
  double unseen = 0;
  for (int index = 0; boundary && index < across * across; ++index) {
    const Vector2d share = (GridCell(index % across, index / across).cast<double>().array() + 0.5) / across;
    const Vector2d place = box.min() + box.sizes().cwiseProduct(share);
    if (!contains(place)) continue;
    ++within;
    unseen += squares.contains(square_of(place, side)) ? 0 : 1;
  }
  return within > 0 ? unseen / within : 0;
}

Area inventory_area(const Run& run, const MapResult& map, const Placement& placement) {
  const std::optional<int> piece = placement.placed ? std::optional(placement.piece) : std::nullopt;
  Area area;
  if (is_plot(map)) {
    area = plot_area(map, piece);
  } else if (has_path(run) || run.frames.empty() || !spans_of(run).back().is_stem_map()) {
    area.squares = well_observed(run, map, piece);
  } else {
    area = area_of_stem_map(run, map, spans_of(run).back());
  }
  area.boundary = map.boundary;
  area.piece = piece;
  return area;
}

std::set<Square> well_observed(const Run& run, const MapResult& map, std::optional<int> only_piece) {
  constexpr double furthest = 1e9;  // m; beyond it a square has no number
  const double range = std::min(map.stand.range, longest_range);
  if (map.verdict == Verdict::failed || range <= 0) return {};
  const Rates rates = detection_rates(run, map, range);
  const double reach = range * static_cast<double>(rings - std::count(rates.begin(), rates.end(), 0)) / rings;
  TiledGrid<double> expected;
  for (const View& view : distinct_views(run, map, range)) {
    const Vector2d apex = view.map_from_sensor.translation().head<2>();
    if (view.piece != only_piece.value_or(view.piece) || !(apex.norm() < furthest)) continue;
    const ViewCone cone(map.stand, view.map_from_sensor);
    const GridCell low = grid_cell(apex.array() - reach, square_side);
    const GridCell high = grid_cell(apex.array() + reach, square_side);
    for (GridCell at = low; at.x() <= high.x(); ++at.x()) {
      for (at.y() = low.y(); at.y() <= high.y(); ++at.y()) {
        double& detections = expected[at];
        if (detections >= enough_detections) continue;
        const Vector2d centre = cell_centre(at, square_side);
        const std::size_t ring = ring_of((centre - apex).norm(), range);
        if (ring < rings && rates[ring] > 0 && cone.contains(centre)) detections += view.frames * rates[ring];
      }
    }
  }
  std::set<Square> area;
  expected.for_each([&](const GridCell& at, double detections) {
    if (detections >= enough_detections) area.emplace(at.x(), at.y());
  });
  return area;
}

std::vector<std::vector<Vector2d>> outlines_of(const std::set<Square>& area, double length) {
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
      if (side != previous) ring.emplace_back(length * Vector2d(corner.first, corner.second));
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
