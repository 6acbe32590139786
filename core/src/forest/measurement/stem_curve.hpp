#pragma once

#include "measurement/stem_fit.hpp"
#include "stemslam/measurement.hpp"

namespace stemslam::measurement {

struct MeasuredStem {
  Vector3d position = Vector3d::Zero();  ///< m, at breast height
  std::optional<double> dbh;             ///< m
  StemMeasurement measurement;
  std::vector<Vector2f> slice;  ///< see `stem_slice`
  std::vector<TreeFlag> flags{};
};

/// Fits the section at breast height, one below it, and one each metre up the stem until it is lost.
/// `widening` comes from `beam_widening`, and `height` is the user's breast height (m).
MeasuredStem measure_stem(const PlacedCloud& cloud, const FittedStem& stem, double widening, double height);

/// For a tree where no stem could be fitted: its ground, and the slice that shows the user why.
MeasuredStem unmeasured_stem(const PlacedCloud& cloud, const Terrain& terrain, const Vector3d& position, double height);

}  // namespace stemslam::measurement
