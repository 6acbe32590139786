#include <algorithm>
#include <catch2/catch.hpp>

#include "simulation/sweep.hpp"
#include "stemslam/detect.hpp"
#include "stemslam/map.hpp"

using namespace stemslam;

TEST_CASE("a drive goes from raw sweeps to a tree map") {
  Simulator simulator({.frames = 16, .gait = Gait::steady, .length = 8, .view = 360, .range = 25});
  Run run;
  Pose world_from_sensor;
  while (!simulator.done()) {
    const SimulatedFrame truth = simulator.next();
    run.frames.push_back(detect_stems(cast_sweep(simulator, truth, lidar_16).points));
    run.frames.back().number = truth.frame.number;
    world_from_sensor = truth.world_from_sensor;
  }
  const MapResult map = map_run(run);
  REQUIRE(map.verdict == Verdict::tracked);

  const Pose world_from_map = world_from_sensor * map.frames.back().map_from_sensor.inverse();
  double near = 0;
  double placed = 0;
  double measured = 0;
  for (const Plant& plant : simulator.plants()) {
    if (plant.bush || (plant.foot - world_from_sensor.translation()).norm() > 12) continue;
    const auto tree = std::find_if(map.trees.begin(), map.trees.end(), [&](const Tree& listed) {
      const Eigen::Vector3d apart = world_from_map * listed.position - plant.foot;
      return std::hypot(apart.x(), apart.y()) < 0.05;
    });
    ++near;
    placed += tree != map.trees.end() ? 1 : 0;
    measured += tree != map.trees.end() && std::abs(tree->dbh.value_or(0) - plant.diameter) < 0.03 ? 1 : 0;
  }
  CHECK(near > 20);
  CHECK(placed > 0.9 * near);
  CHECK(measured > 0.9 * near);
}
