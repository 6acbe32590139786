// The well-observed area, as squares.
#pragma once

#include <set>

#include "stemslam/survey.hpp"

namespace stemslam::survey {

constexpr double square_side = 2;  ///< m
using Square = std::pair<std::int64_t, std::int64_t>;

Square square_of(const Eigen::Vector2d& place);

/// Where a stem would have been detected often enough to be listed, whether or not one stands there.
std::set<Square> well_observed(const Run& run, const MapResult& map, std::optional<int> only_piece);

/// Closed rings, whose last corner repeats the first, with the area on their left.
std::vector<std::vector<Eigen::Vector2d>> outlines_of(const std::set<Square>& area);

}  // namespace stemslam::survey
