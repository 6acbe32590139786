// One small simulated stand before, during and after its thinning, for all the tests of visits.
#pragma once

#include "simulation/thinning.hpp"
#include "stemslam/visits.hpp"

namespace stemslam::test {

inline const Thinning& thinned_stand() {
  static const Thinning stand({.roads = 3, .road_length = 40, .growth = 0.02});
  return stand;
}

/// The true stem within 0.3 m of a tree of a map whose first frame was at `start`, if there is one.
inline const ThinnedStem* true_stem(const Tree& tree, const MapResult& map, const Pose& start) {
  const Eigen::Vector3d place = start * map.frames.front().map_from_sensor.inverse() * tree.position;
  const ThinnedStem* nearest = nullptr;
  double least = 0.3;
  for (const ThinnedStem& stem : thinned_stand().stems()) {
    if (std::abs(stem.position.x() - place.x()) > least) continue;
    const double distance = (stem.position - place).head<2>().norm();
    if (distance >= least) continue;
    least = distance;
    nearest = &stem;
  }
  return nearest;
}

/// A field survey of the stems within 15 m of a place, with no heights, in projected coordinates.
inline Run field_survey(const Eigen::Vector3d& centre, bool after, double least_dbh = 0) {
  Random random(after ? 1 : 2);
  Run run;
  Frame& frame = run.frames.emplace_back();
  for (const ThinnedStem& stem : thinned_stand().stems()) {
    if ((stem.position - centre).head<2>().norm() > 15 || (after && stem.felled_frame) || stem.dbh < least_dbh)
      continue;
    frame.stems.emplace_back(385000 - stem.position.y() + random.normal(0.08),
                             6785000 + stem.position.x() + random.normal(0.08), 0);
    frame.dbh.push_back(stem.dbh);
  }
  return run;
}

}  // namespace stemslam::test
