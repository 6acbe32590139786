// The well-observed area, as squares.
#pragma once

#include <set>

#include "stemslam/survey.hpp"

namespace stemslam::survey {

constexpr double square_side = 2;  ///< m
using Square = std::pair<std::int64_t, std::int64_t>;

Square square_of(const Eigen::Vector2d& place, double side = square_side);

struct Area {
  std::set<Square> squares;
  double side = square_side;  ///< m

  [[nodiscard]] bool contains(const Tree& tree) const {
    return squares.contains(square_of(tree.position.head<2>(), side));
  }
  [[nodiscard]] double hectares() const { return static_cast<double>(squares.size()) * side * side / 1e4; }
};

/// The area of the stand table: the scanned ground of a registered cloud, and else `well_observed`.
/// Of the placed piece if `placement.placed`.
Area inventory_area(const Run& run, const MapResult& map, const Placement& placement);

/// The cells of the terrain's size that a cloud without ground spans.
std::set<Square> footprint(const MapResult& map, std::optional<int> only_piece);

/// Where a stem would have been detected often enough to be listed, whether or not one stands there.
std::set<Square> well_observed(const Run& run, const MapResult& map, std::optional<int> only_piece);

/// Closed rings, whose last corner repeats the first, with the area on their left. `length` is a square's side.
std::vector<std::vector<Eigen::Vector2d>> outlines_of(const std::set<Square>& area, double length = square_side);

}  // namespace stemslam::survey
