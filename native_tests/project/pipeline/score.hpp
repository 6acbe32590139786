// A result against a simulation's truth.
#pragma once

#include <ostream>

#include "simulation/simulate.hpp"
#include "stemslam/map.hpp"

namespace stemslam::test {

struct Score {
  double path = 0;        ///< m, RMSE of the frames that are not guessed, after one rigid alignment of the detections
  double horizontal = 0;  ///< m, its horizontal part
  double tilt = 0;        ///< degrees, of the map from level
  double recall = 0;      ///< stems detected 15 times or more that have a tree within 0.5 m
  double precision = 0;   ///< trees that are the one nearest to a stem within 0.5 m
  double ate = 0;         ///< m, like `path` but after aligning the path itself, as the drift is defined
  double guessed = 0;     ///< share of the frames
};

Score score(const Simulation& truth, const MapResult& result);
std::ostream& operator<<(std::ostream& out, const Score& score);

}  // namespace stemslam::test
