// Scores the detector on ray-cast sweeps.
#pragma once

#include <cmath>

#include "simulation/sweep.hpp"
#include "stemslam/detect.hpp"
#include "support/statistics.hpp"

namespace stemslam {

struct DetectionScore {
  double recall = 0;         ///< of the stems within 15 m that return at least 10 points
  double precision = 0;      ///< of all detections, at any range
  double centre_rmse = 0;    ///< m, horizontal, of those found within 15 m
  double height_rmse = 0;    ///< m
  double diameter_rmse = 0;  ///< m
  double measured = 0;       ///< share of them that have a diameter
};

inline DetectionScore score_detection(const SimulationSettings& settings, const Lidar& lidar) {
  constexpr double same_stem = 0.3;  // m
  DetectionScore sums;
  double visible = 0;
  double listed = 0;
  double measured = 0;
  for (Simulator simulator(settings); !simulator.done();) {
    const SimulatedFrame truth = simulator.next();
    const StillSweep sweep = cast_sweep(simulator, truth, lidar);
    Frame found = detect_stems(sweep.points);
    for (Eigen::Vector3d& stem : found.stems) stem = truth.world_from_sensor * stem;
    listed += static_cast<double>(found.stems.size());
    std::vector<int> returns(simulator.plants().size());
    for (const int plant : sweep.plant_of_point) {
      if (plant != StillSweep::ground) ++returns[plant];
    }
    for (std::size_t index = 0; index < returns.size(); ++index) {
      const Plant& plant = simulator.plants()[index];
      if (plant.bush || returns[index] == 0) continue;
      const auto away = [&](const Eigen::Vector3d& point) {
        return std::hypot(point.x() - plant.foot.x(), point.y() - plant.foot.y());
      };
      const auto nearest = std::min_element(found.stems.begin(), found.stems.end(),
                                            [&](const auto& a, const auto& b) { return away(a) < away(b); });
      const bool hit = nearest != found.stems.end() && away(*nearest) < same_stem;
      sums.precision += hit ? 1 : 0;
      if (returns[index] < 10 || away(truth.world_from_sensor.translation()) > 15) continue;
      ++visible;
      if (!hit) continue;
      ++sums.recall;
      sums.centre_rmse += square(away(*nearest));
      sums.height_rmse += square(nearest->z() - plant.foot.z() - Forest::breast_height);
      const double dbh = found.dbh[nearest - found.stems.begin()];
      if (std::isnan(dbh)) continue;
      ++measured;
      sums.diameter_rmse += square(dbh - plant.diameter);
    }
  }
  return {sums.recall / visible,
          sums.precision / listed,
          std::sqrt(sums.centre_rmse / sums.recall),
          std::sqrt(sums.height_rmse / sums.recall),
          std::sqrt(sums.diameter_rmse / measured),
          measured / sums.recall};
}

}  // namespace stemslam
