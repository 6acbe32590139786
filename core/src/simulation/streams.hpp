// Small things that the simulator's parts share.
#pragma once

#include <Eigen/Core>

#include "support/random.hpp"

namespace stemslam {

enum class Draws : std::uint64_t { ground, road, tiles, drive, jumps, blockages, sensor, wheels, sweeps };

/// Each part draws from a stream of its own, so that changing the sensor leaves stand and path as they were.
inline Random stream(std::uint64_t seed, Draws part, std::int64_t index = 0) {
  constexpr std::uint64_t golden = 0x9E3779B97F4A7C15U;
  return Random((seed * golden + static_cast<std::uint64_t>(part)) * golden + static_cast<std::uint64_t>(index));
}

inline constexpr double whole_turn = 2 * std::numbers::pi;
inline constexpr double one_degree = whole_turn / 360;

inline Eigen::Vector2d heading_vector(double bearing) { return {std::cos(bearing), std::sin(bearing)}; }

}  // namespace stemslam
