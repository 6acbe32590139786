#include <algorithm>

#include "front_end/recordings.hpp"
#include "scan_matching/raw_sweep.hpp"
#include "stemslam/map.hpp"
#include "support/random.hpp"

using namespace stemslam;

TEST_CASE("sweeps are deskewed by their points' times, and the carrier is removed") {
  ScanSettings settings = short_walk;
  settings.carrier = true;
  const Tracked tracked(settings);
  REQUIRE(tracked.run.frames.size() == 30);
  CHECK(tracked.path_error() < 0.02);
  CHECK_THAT(tracked.remarks, Contains("by the times of their points") && Contains("ride along"));
}

TEST_CASE("point times count in any usual unit, from the stamp or on its clock") {
  const auto [unit, absolute] =
      GENERATE(table<double, bool>({{1, false}, {1, true}, {1e3, true}, {1e6, false}, {1e9, true}}));
  Sweep sweep{0, GENERATE(0.1, 1.7e9), {{5, 0, 0}, {0, 0, 0}, {0, 5, 0}, {-5, 0, 0}}, {0, -9, 0.05, 0.1}};
  for (double& time : sweep.point_times) time = (time + (absolute ? *sweep.time : 0)) * unit;
  const RawSweep raw(sweep);
  REQUIRE(raw.phases.size() == 3);
  CHECK(raw.span == Approx(0.1).margin(1e-5));
  CHECK(raw.phases[1] == Approx(0.5).margin(1e-4));
  CHECK(raw.stamp_phase() == Approx(0).margin(1e-4));

  sweep.point_times.pop_back();
  CHECK_THROWS_WITH(FrontEnd().push(sweep), Contains("a time for each point"));
}

TEST_CASE("without times, the azimuth gives them, whatever the order of the points") {
  ScanSettings settings = short_walk;
  settings.point_times = false;
  settings.sweeps = 20;
  const bool shuffled = GENERATE(false, true);
  Random random(1);
  const Tracked tracked(settings, [&](Sweep& sweep) {
    if (shuffled) random.shuffle(sweep.points);
    return true;
  });
  CHECK(tracked.path_error() < 0.02);
  CHECK_THAT(tracked.remarks, Contains("rotates clockwise about z"));
}

TEST_CASE("sweeps that are deskewed already are left as they are, times or not") {
  ScanSettings settings = short_walk;
  settings.skewed = false;
  settings.sweeps = 20;
  const Tracked tracked(settings);
  CHECK(tracked.path_error() < 0.02);
  CHECK_THAT(tracked.remarks, Contains("not deskewed"));
}

TEST_CASE("any mounting gives a level map that is no mirror image, on a slope too") {
  ScanSettings settings = short_walk;
  settings.sweeps = 20;
  settings.slope = 15;
  // Hanging, on its side, and with a camera's axes.
  const Matrix3d axes =
      GENERATE(rotation_exp({3.1416, 0, 0}), rotation_exp({0, 1.5708, 0}), rotation_exp({1.2092, -1.2092, 1.2092}));
  const Tracked tracked(settings, [&](Sweep& sweep) {
    for (Vector3d& point : sweep.points) point = axes * point;
    return true;
  });
  CHECK_THAT(tracked.remarks, Contains("not mounted upright"));
  const MapResult map = map_run(tracked.run);
  CHECK(map.verdict == Verdict::tracked);
  const Pose world_from_map =
      tracked.truth(tracked.run.frames[10]) * (map.frames[10].map_from_sensor * make_pose(axes)).inverse();
  CHECK(world_from_map(2, 2) > std::cos(0.02));
  const std::vector<TrueStem> stems = tracked.simulator.stems();
  const auto real = std::count_if(map.trees.begin(), map.trees.end(), [&](const Tree& tree) {
    return std::any_of(stems.begin(), stems.end(), [&](const TrueStem& stem) {
      return (world_from_map * tree.position - stem.position).head<2>().norm() < 0.2;
    });
  });
  CHECK(real > 30);
  CHECK(10 * real > 9 * std::ssize(map.trees));
}

TEST_CASE("a sparse pattern that never repeats shows as many stems as a spinning lidar") {
  const auto stems_a_frame = [](ScanPattern pattern, double view) {
    ScanSettings settings = short_walk;
    settings.sweeps = 20;
    settings.pattern = pattern;
    settings.vertical_view = view;
    const Tracked tracked(settings);
    CHECK(tracked.path_error() < 0.03);
    CHECK(tracked.tilt() < 0.02);
    return static_cast<double>(tracked.run.frames[12].stems.size());
  };
  CHECK(stems_a_frame(ScanPattern::dome, 60) > 0.75 * stems_a_frame(ScanPattern::spinning, 30));
}

TEST_CASE("stem patterns bring the pose back after dropped sweeps or a covered sensor") {
  ScanSettings settings = short_walk;
  settings.sweeps = 70;
  settings.route = Route::loop;
  settings.speed = 3;
  const bool covered = GENERATE(false, true);
  const Tracked tracked(settings, [&](Sweep& sweep) {
    const bool in_gap = sweep.number >= 18 && sweep.number < 58;
    for (Vector3d& point : sweep.points) point *= in_gap ? 0.5 / point.norm() : 1;
    return !in_gap || (covered && sweep.number % 4 == 0);
  });
  CHECK(tracked.run.frames.back().scan->piece == 0);
  CHECK(tracked.path_error() < 0.05);
  CHECK_THAT(tracked.remarks, Contains("stem patterns and points gave the pose"));
  if (covered) CHECK_THAT(tracked.remarks, Contains("failed for 10 of 40 sweeps"));
}

TEST_CASE("the scan matcher carries the path across a clearing, but a flat field is a doubt") {
  ScanSettings settings{
      .sweeps = 110, .clearing_start = 6, .clearing_length = 48, .speed = 5.5, .rays = 8000, .range = 16};
  const bool flat = GENERATE(false, true);
  settings.hummocks = flat ? 0 : 0.2;
  if (flat) settings.relief = 0;
  const Tracked tracked(settings);
  const MapResult map = map_run(tracked.run);
  CHECK(std::count_if(map.frames.begin(), map.frames.end(),
                      [](const FrameResult& frame) { return frame.status == FrameStatus::carried; }) > 20);
  if (flat) {
    REQUIRE(map.verdict == Verdict::doubtful);
    CHECK(std::any_of(map.doubts.begin(), map.doubts.end(), [](const Doubt& doubt) {
      return doubt.reason.find("leaves the motion open") != std::string::npos;
    }));
  } else {
    CHECK(tracked.path_error() < 0.3);
    CHECK(map.verdict == Verdict::tracked);
  }
}
