// The well-observed area, as squares.
#pragma once

#include <set>

#include "run/runs.hpp"
#include "stemslam/survey.hpp"

namespace stemslam::survey {

constexpr double square_side = 2;  ///< m
using Square = std::pair<std::int64_t, std::int64_t>;

Square square_of(const Eigen::Vector2d& place, double side = square_side);

/// The area of a stand table: a boundary's, or else the squares that were seen.
struct Area {
  std::set<Square> squares;
  double side = square_side;  ///< m
  std::optional<Boundary> boundary{};
  std::optional<int> piece{};  ///< the only one that a boundary holds for

  [[nodiscard]] bool contains(const Eigen::Vector2d& place) const;
  [[nodiscard]] bool contains(const Tree& tree) const {
    return contains(tree.position.head<2>()) && (!boundary || tree.piece == piece.value_or(tree.piece));
  }
  [[nodiscard]] double hectares() const;
  [[nodiscard]] std::vector<std::vector<Eigen::Vector2d>> outlines() const;
  /// The share of the boundary's area that lies outside the squares.
  [[nodiscard]] double unseen_share() const;
};

/// Its squares are the ground of a registered cloud, the ground that a stem map surrounds, and else `well_observed`.
/// Of the placed piece if `placement.placed`.
Area inventory_area(const Run& run, const MapResult& map, const Placement& placement);

/// The squares that the stems of one stem map surround.
Area area_of_stem_map(const Run& runs, const MapResult& map, FrameSpan run);

Eigen::Vector2d middle_of(const Square& square, double side);

/// The cells of the terrain's size that a cloud without ground spans.
std::set<Square> footprint(const MapResult& map, std::optional<int> only_piece);

/// Where a stem would have been detected often enough to be listed, whether or not one stands there.
std::set<Square> well_observed(const Run& run, const MapResult& map, std::optional<int> only_piece);

/// Closed rings, whose last corner repeats the first, with the area on their left. `length` is a square's side.
std::vector<std::vector<Eigen::Vector2d>> outlines_of(const std::set<Square>& area, double length = square_side);

}  // namespace stemslam::survey
