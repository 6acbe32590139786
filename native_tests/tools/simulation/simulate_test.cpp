#include "simulation/simulate.hpp"

#include <algorithm>
#include <catch2/catch.hpp>

using namespace stemslam;

namespace {

SimulationSettings short_drive() { return {.frames = 80, .length = 18}; }

template <class Visit>
void each_detection(const Simulation& simulation, Visit visit) {
  std::size_t detection = 0;
  for (const Frame& frame : simulation.run.frames) {
    for (const auto& stem : frame.stems) visit(frame.number, stem, simulation.stem_of_detection.at(detection++));
  }
}

double longest_step(const std::vector<Pose>& poses) {
  double longest = 0;
  for (std::size_t at = 1; at < poses.size(); ++at) {
    longest = std::max(longest, (poses[at].translation() - poses[at - 1].translation()).norm());
  }
  return longest;
}

long nearly_empty(const Simulation& simulation) {
  return std::count_if(simulation.run.frames.begin(), simulation.run.frames.end(),
                       [](const Frame& frame) { return frame.stems.size() < 10; });
}

}  // namespace

TEST_CASE("a seed fixes the run") {
  SimulationSettings settings = short_drive();
  const auto last_frame = [&] { return simulate(settings).run.frames.back().stems; };
  const auto first = last_frame();
  CHECK(last_frame() == first);
  settings.seed = 2;
  CHECK(last_frame() != first);
}

TEST_CASE("without noise, true poses put every detection on its true stem") {
  SimulationSettings settings = short_drive();
  settings.gait = GENERATE(Gait::harvester, Gait::walker);
  settings.planar = GENERATE(false, true);
  settings.slope = 15;
  settings.noise = settings.height_noise = 0;
  const Simulation simulation = simulate(settings);
  double worst = 0;
  each_detection(simulation, [&](auto frame, const Eigen::Vector3d& stem, int id) {
    if (id >= 0)
      worst = std::max(worst, (simulation.world_from_sensor[frame] * stem - simulation.stems[id].position).norm());
  });
  CHECK(simulation.stems.size() > 100);
  CHECK(worst < 1e-9);
}

TEST_CASE("the default frame resembles the paper's") {
  const Simulation simulation = simulate(short_drive());
  CHECK(static_cast<double>(simulation.stem_of_detection.size()) / 80 == Approx(130).margin(15));
}

TEST_CASE("each planting has the density asked for") {
  const double density = GENERATE(300, 2000);
  Forest forest({.planting = GENERATE(Planting::natural, Planting::clustered, Planting::rows),
                 .density = density,
                 .undergrowth = 0});
  CHECK(static_cast<double>(forest.plants_near({0, 500}, 100).size()) / std::numbers::pi ==
        Approx(density).epsilon(0.2));
}

TEST_CASE("detections stay inside the view cone") {
  SimulationSettings settings = short_drive();
  settings.view = 70;
  settings.planar = true;
  settings.noise = settings.undergrowth = 0;
  double widest = 0;
  each_detection(simulate(settings), [&](auto, const Eigen::Vector3d& stem, int) {
    widest = std::max(widest, std::abs(std::atan2(stem.y(), stem.x())) * 180 / std::numbers::pi);
  });
  CHECK(widest == Approx(35).margin(0.1));
}

TEST_CASE("a loop ends where it began, jumps included") {
  const auto poses = simulate({.frames = 200,
                               .route = Route::loop,
                               .gait = GENERATE(Gait::harvester, Gait::steady),
                               .length = 100,
                               .jumps = 2})
                         .world_from_sensor;
  CHECK((poses.back().translation() - poses.front().translation()).norm() < 1e-6);
  CHECK(longest_step(poses) > 6);
}

TEST_CASE("blockages and sparse frames leave few detections") {
  SimulationSettings settings = short_drive();
  CHECK(nearly_empty(simulate(settings)) == 0);
  settings.blockages = 1;
  CHECK(nearly_empty(simulate(settings)) == settings.blockage_frames);
  settings.sparse_frames = 1;
  CHECK(nearly_empty(simulate(settings)) == settings.frames);
}

TEST_CASE("felled stems are not seen again") {
  SimulationSettings settings = short_drive();
  settings.felled = 1;
  const Simulation simulation = simulate(settings);
  double nearest = 100;
  each_detection(simulation, [&](auto, const Eigen::Vector3d& stem, int id) {
    if (id >= 0) nearest = std::min(nearest, stem.norm());
  });
  CHECK(nearest > 8.5);
}

TEST_CASE("pure noise holds no stem") {
  SimulationSettings settings = short_drive();
  settings.pure_noise = true;
  const Simulation simulation = simulate(settings);
  CHECK(simulation.stems.empty());
  CHECK(nearly_empty(simulation) == 0);
}

TEST_CASE("wheel odometry follows the motion and drifts") {
  SimulationSettings settings = short_drive();
  settings.wheel_odometry = true;
  const Simulation simulation = simulate(settings);
  const auto& frames = simulation.run.frames;
  const Pose rolled =
      frames.front().prior.value().odometry_from_sensor.inverse() * frames.back().prior.value().odometry_from_sensor;
  const Pose driven = simulation.world_from_sensor.front().inverse() * simulation.world_from_sensor.back();
  const double drift = (rolled.translation() - driven.translation()).norm();
  CHECK(drift > 0.02);
  CHECK(drift < 2);
}

TEST_CASE("settings out of range are refused by name") {
  CHECK_THROWS_WITH(simulate({.view = 400}), Catch::Contains("view is 400"));
  CHECK_THROWS_AS(simulate({.density = NAN}), InputError);
}
