// Circles across a stem, one above the other.
#pragma once

#include "measurement/stem_fit.hpp"

namespace stemslam::measurement {

constexpr float section_margin = 0.12F;  ///< m from where the stem is expected

/// m, one standard deviation of the diameter.
double diameter_sigma(const ConeFit& fit);
bool is_precise(const ConeFit& fit);

/// How the points about a fitted circle lie.
struct RingCounts {
  int on = 0;      ///< within its noise
  int beside = 0;  ///< inside it, or just outside
  double arc = 0;  ///< how many equally filled sectors would spread those on it as widely

  /// `offsets` count from the cone's axis.
  RingCounts(const Cone& cone, std::span<const Vector2f> offsets);
};

/// The section of a stem at `height` (m) that continues `last`.
std::optional<ConeFit> next_section(const PlacedCloud& cloud, const FittedStem& stem, const Cone& last, float height);

/// A section each metre from `height` up, until the stem is lost.
std::vector<ConeFit> sections_from(const PlacedCloud& cloud, const FittedStem& stem, Cone last, int height);

/// The same without a known thickness: from the lowest clean ring along the stem's line that others continue.
std::vector<ConeFit> seek_sections(const PlacedCloud& cloud, const FittedStem& stem, int height);

}  // namespace stemslam::measurement
