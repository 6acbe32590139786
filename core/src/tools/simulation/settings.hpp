// What to simulate. The defaults resemble the paper's run: a harvester on 180 m of strip road.
#pragma once

#include <cstdint>

namespace stemslam {

enum class Planting { natural, clustered, rows };
enum class Route { strip, loop };

enum class Gait {
  harvester,  ///< drives a few metres, then stands and slews through a work cycle
  steady,     ///< constant speed, facing along the route
  walker,     ///< a handheld sensor: large tilt, and sharp turns between frames
};

struct SimulationSettings {
  std::uint64_t seed = 1;
  std::int64_t frames = 1200;

  Planting planting = Planting::natural;
  double density = 1000;    ///< stems a hectare
  double undergrowth = 40;  ///< bushes a hectare, which stay in place and are sometimes taken for stems
  double relief = 1;        ///< m, height of the rolling ground's hills
  double slope = 0;         ///< degrees, of the whole site
  double felled = 0;        ///< share of the stems within the crane's reach that are cut on the way

  Route route = Route::strip;
  Gait gait = Gait::harvester;
  double length = 180;     ///< m along the route, jumps included; a loop ends where it began
  int jumps = 0;           ///< unannounced moves between two frames
  double jump_length = 8;  ///< m

  double view = 210;          ///< degrees, the whole opening of the view cone
  double range = 45;          ///< m
  double detection = 0.95;    ///< chance to detect an unhidden stem nearby; it falls with range
  double noise = 0.06;        ///< m, each horizontal axis at half the range; it grows with range
  double height_noise = 0.2;  ///< m, likewise
  double clutter = 0.05;      ///< false detections for each true one
  bool diameters = true;      ///< detections carry a diameter
  bool planar = false;        ///< flat ground, a level sensor and z = 0
  double sparse_frames = 0;   ///< share of the frames that keep only one to three detections
  int blockages = 0;          ///< stretches in which something hides all but a slit of the view
  int blockage_frames = 15;   ///< length of each
  bool pure_noise = false;    ///< every detection is clutter

  bool wheel_odometry = false;  ///< frames carry a drifting prior
  double wheel_noise = 0.03;    ///< m of error after one metre; heading errs by a third of that in radians
};

/// The drive of data/sample.csv. Consecutive frames share few stems, so the odometry drifts out of ICP's basin.
inline constexpr SimulationSettings drifting_drive{
    .seed = 4, .frames = 3600, .density = 1300, .length = 120, .range = 38, .detection = 0.4, .noise = 0.09};

/// The input of the experiments and the benchmarks when they are given none.
inline constexpr SimulationSettings sample_drive{
    .seed = 3, .frames = 1400, .density = 600, .view = 270, .range = 60, .detection = 0.6};

}  // namespace stemslam
