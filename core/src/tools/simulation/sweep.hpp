// Raw sweeps of a spinning lidar, ray-cast against stems, ground and bushes.
#pragma once

#include "simulation/simulate.hpp"

namespace stemslam {

struct Lidar {
  int beams = 16;
  int columns = 1800;         ///< firings in one turn
  double vertical_view = 30;  ///< degrees, from the lowest beam to the highest
  double noise = 0.02;        ///< m, along the ray
};

inline constexpr Lidar lidar_16{};
inline constexpr Lidar lidar_64{.beams = 64, .columns = 2048, .vertical_view = 33};

struct StillSweep {
  static constexpr int ground = -1;

  std::vector<Eigen::Vector3d> points;  ///< m, in the sensor's frame
  std::vector<int> plant_of_point;      ///< an index in `Simulator::plants`, or `ground`
};

/// What the lidar sees at `frame`, which must be the simulator's latest. The sensor stands still during a sweep.
StillSweep cast_sweep(const Simulator& simulator, const SimulatedFrame& frame, const Lidar& lidar);

}  // namespace stemslam
