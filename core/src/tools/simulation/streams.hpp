// Small things that the simulator's parts share.
#pragma once

#include <Eigen/Core>

#include "support/random.hpp"

namespace stemslam {

enum class Draws : std::uint64_t {
  ground,
  road,
  tiles,
  drive,
  jumps,
  blockages,
  sensor,
  wheels,
  sweeps,
  shapes,
  motion,
  plot,
  thinning,
  imu
};

/// Each part draws from a stream of its own, so that changing the sensor leaves stand and path as they were.
inline Random stream(std::uint64_t seed, Draws part, std::int64_t index = 0) {
  constexpr std::uint64_t golden = 0x9E3779B97F4A7C15U;
  return Random((seed * golden + static_cast<std::uint64_t>(part)) * golden + static_cast<std::uint64_t>(index));
}

/// Throws an InputError that names the setting.
void require_range(const char* name, double value, double low, double high);

inline constexpr double whole_turn = 2 * std::numbers::pi;
inline constexpr double one_degree = whole_turn / 360;

inline Eigen::Vector2d heading_vector(double bearing) { return {std::cos(bearing), std::sin(bearing)}; }

/// From 0 to 1, with no speed at either end.
inline double ease(double share) { return share * share * (3 - 2 * share); }

/// Smooth, in [-1, 1], and never repeating.
inline double wobble(double time) { return 0.65 * std::sin(time) + 0.35 * std::sin(std::numbers::e * time); }

}  // namespace stemslam
