// The lowest metres of a stem as one cone, and whether its points show a stem at all.
#pragma once

#include "measurement/cone.hpp"
#include "terrain/ground_filter.hpp"

namespace stemslam::measurement {

/// The heights above the ground between which stems are sought and judged: above the butt and most undergrowth.
constexpr float band_bottom = 0.5F;  ///< m
constexpr float band_top = 3.5F;     ///< m

/// In rising order.
enum class Evidence {
  none,     ///< plenty of points, and no stem among them
  too_few,  ///< too few points to tell
  axis,     ///< a long line of points, to which no ring fits
  likely,   ///< enough to keep and measure a tree that the frames list
  clear,    ///< enough to list a tree
};

struct FittedStem {
  Vector3d origin = Vector3d::Zero();  ///< m, on the ground under the stem: what the cone's coordinates count from
  ConeFit fit;                         ///< with its centre at breast height
  Evidence evidence = Evidence::too_few;
  int support = 0;  ///< the points within 2 cm of its surface

  [[nodiscard]] Vector3d position() const { return origin + fit.cone.centre.cast<double>(); }
  /// Whether the two would share wood at breast height.
  [[nodiscard]] bool overlaps(const FittedStem& other) const;
};

/// A guess at a stem: the cone is in coordinates that count from `origin`.
FittedStem fit_stem(const PlacedCloud& cloud, const Terrain& terrain, const Vector3d& origin, const Cone& guess);

/// The points of the band on and around a stem.
std::vector<NearPoint> band_points(const PlacedCloud& cloud, const FittedStem& stem);

}  // namespace stemslam::measurement
