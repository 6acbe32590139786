// Input that must give the right map, or name the cause and what mends it.
#include <algorithm>
#include <catch2/catch.hpp>

#include "stemslam/map.hpp"
#include "support/stands.hpp"

using namespace stemslam;
using namespace stemslam::test;

namespace {

constexpr int frame_count = 60;

Pose sensor_at(int frame) { return yawed(0.3 * frame, {0.5 * frame - 15, 0, 1.5}); }

Run drive_through(const Points& stand, double range = 25) {
  Random random(1);
  Run run;
  for (int index = 0; index < frame_count; ++index) {
    Frame& frame = run.frames.emplace_back();
    frame.number = index;
    frame.stems = seen_from(stand, sensor_at(index), random, range, 0.03, 0.9);
  }
  return run;
}

Run drive(double range = 25) {
  Random random(2);
  return drive_through(random_stand(random, 45), range);
}

template <class Change>
Run changed(Run run, Change change) {
  for (Frame& frame : run.frames) {
    for (Vector3d& stem : frame.stems) stem = change(stem, static_cast<int>(frame.number));
  }
  return run;
}

Run scaled(const Vector3d& factors) {
  return changed(drive(), [&](const Vector3d& stem, int) { return Vector3d(stem.cwiseProduct(factors)); });
}

MapResult chained(const Run& run) { return map_run(run, {.method = Method::odometry, .threads = 1}); }

Doubt only_doubt(const Run& run) {
  const MapResult result = chained(run);
  CHECK(result.verdict == Verdict::doubtful);
  REQUIRE(result.doubts.size() == 1);
  return result.doubts.front();
}

void check_clean(const MapResult& result) {
  CHECK(result.verdict == Verdict::tracked);
  CHECK(result.warnings.empty());
}

}  // namespace

TEST_CASE("a plausible run gets no doubt, warning or note") {
  const MapResult result = chained(drive());
  check_clean(result);
  CHECK(result.notes.empty());
}

TEST_CASE("units that cannot be metres are refused, and named") {
  CHECK_THROWS_WITH(chained(scaled(Vector3d::Constant(1000))), Catch::Contains("--length-unit mm"));
  CHECK_THROWS_WITH(chained(scaled(Vector3d::Constant(100))), Catch::Contains("--length-unit cm"));
  CHECK_THROWS_WITH(chained(scaled(Vector3d::Constant(1e-5))), Catch::Contains("degrees"));
  Run both = drive();
  both.run_starts = {both.frames.size()};
  for (const Frame& frame : scaled(Vector3d::Constant(1000)).frames) both.frames.push_back(frame);
  CHECK_THROWS_WITH(chained(both), Catch::StartsWith("run 2: "));
}

TEST_CASE("feet are a doubt, unless the user has named the unit") {
  Run run = scaled(Vector3d::Constant(1 / 0.3048));
  CHECK_THAT(only_doubt(run).reason, Catch::Contains("--length-unit ft"));
  run.notes.emplace_back("Lengths are read in m");
  check_clean(chained(run));
}

TEST_CASE("stems above the sensor may mean that z points down") {
  Run run = scaled({1, -1, -1});
  CHECK_THAT(chained(run).warnings.at(0), Catch::Contains("--up -z"));
  CHECK_THAT(only_doubt(scaled({1, -1, -2})).reason, Catch::Contains("upside down"));
  for (Frame& frame : run.frames) frame.up = -Vector3d::UnitZ();
  check_clean(chained(run));
}

TEST_CASE("frames in world coordinates are a doubt, near the origin or far from it") {
  const Vector3d offset = GENERATE(Vector3d(0, 0, 0), Vector3d(500'000, 6'800'000, 120));
  const Run run =
      changed(drive(), [&](const Vector3d& stem, int frame) { return Vector3d(sensor_at(frame) * stem + offset); });
  CHECK_THAT(only_doubt(run).reason, Catch::Contains("registered"));
}

TEST_CASE("a frame that leaps away and back is a doubt") {
  const double leap = GENERATE(12, 500);
  const Doubt doubt = only_doubt(changed(drive(), [&](const Vector3d& stem, int frame) {
    return Vector3d(stem + Vector3d(frame == 30 ? leap : 0, 0, 0));
  }));
  CHECK(doubt.first == 30);
  CHECK(doubt.last == 30);
  CHECK_THAT(doubt.reason, Catch::Contains("and back"));
}

TEST_CASE("a jump is a doubt only if the clock leaves no time for it") {
  Run run = drive();
  run.frames.erase(run.frames.begin() + 20, run.frames.begin() + 40);
  check_clean(chained(run));
  for (Frame& frame : run.frames) frame.time = 0.1 * static_cast<double>(frame.number);
  check_clean(chained(run));
  for (std::size_t frame = 20; frame < run.frames.size(); ++frame) *run.frames[frame].time -= 2;
  CHECK(only_doubt(run).last == 20);
}

TEST_CASE("odometry in another unit than the stems is a doubt") {
  Run run = drive();
  for (Frame& frame : run.frames) {
    frame.prior = Prior{sensor_at(static_cast<int>(frame.number))};
    frame.prior->odometry_from_sensor.translation() /= 0.3048;
  }
  CHECK_THAT(only_doubt(run).reason, Catch::Contains("3.3 times"));
}

TEST_CASE("what rides with the sensor is no tree, and the detections keep their places") {
  Random random(3);
  Run run = drive();
  run.frames.insert(run.frames.begin(), 20, run.frames.front());  // the carrier stands for a while
  const MapResult without = chained(run);
  for (Frame& frame : run.frames)
    frame.stems.insert(frame.stems.begin(), Vector3d(1.5, 1, 0) + random_vector(random, 0.04));
  const MapResult with = chained(run);
  CHECK(with.trees.size() == without.trees.size());
  CHECK_THAT(with.notes.at(0), Catch::Contains("x = 1.5 m, y = 1.0 m"));
  REQUIRE(with.tree_of_detection.size() == without.tree_of_detection.size() + run.frames.size());
  CHECK(with.tree_of_detection[0] == -1);
  CHECK(with.tree_of_detection[1] == 0);
}

TEST_CASE("trees are no parts of the carrier, though it stands still or keeps step with their rows") {
  Random random(4);
  const Points stand = planted_stand(random, 20, 0.08);
  const double step = GENERATE(0, 3);
  Run run;
  for (int frame = 0; frame < 24; ++frame) {
    const Pose sensor = shift_pose({step * frame - 35, 1.5, 1.5});
    run.frames.emplace_back().stems = seen_from(stand, sensor, random, 14, 0.02, 0.95);
    run.frames.back().prior = Prior{sensor};
  }
  CHECK(chained(run).notes.empty());
}

TEST_CASE("one row of trees does not roll the map") {
  Random random(5);
  Points row;
  for (double x = -45; x < 45; x += random.uniform(1.5, 4)) row.emplace_back(x, 3, 0);
  const Method method = GENERATE(Method::odometry, Method::paper, Method::full);
  const MapResult result = map_run(drive_through(row), {.method = method, .pairs = 20, .threads = 1});
  for (const FrameResult& frame : result.frames) CHECK(frame.map_from_sensor(2, 2) > std::cos(6 * degree));
  CHECK_THAT(result.warnings.at(0), Catch::Contains("one row"));
}

TEST_CASE("a handful of stems with poor heights leaves the tilt to the odometry") {
  Random random(6);
  Run run =
      changed(drive(6), [&](const Vector3d& stem, int) { return Vector3d(stem + Vector3d(0, 0, random.normal(0.5))); });
  for (Frame& frame : run.frames) {
    const auto number = static_cast<int>(frame.number);
    const Pose sway = make_pose(rotation_exp({0.02 * std::sin(number), 0, 0}));
    for (Vector3d& stem : frame.stems) stem = sway.inverse() * stem;
    frame.stems.resize(std::min<std::size_t>(frame.stems.size(), 10));
    frame.prior = Prior{sensor_at(number) * sway};
  }
  const MapResult result = map_run(run, {.method = GENERATE(Method::odometry, Method::full), .threads = 1});
  for (std::size_t frame = 1; frame < run.frames.size(); ++frame) {
    const Pose given =
        run.frames[frame - 1].prior->odometry_from_sensor.inverse() * run.frames[frame].prior->odometry_from_sensor;
    const Pose found = result.frames[frame - 1].map_from_sensor.inverse() * result.frames[frame].map_from_sensor;
    CHECK(step_between(given, found).segment<2>(3).norm() < 0.5 * degree);
  }
}

TEST_CASE("a match in projected coordinates is also given about its stems") {
  Random random(7);
  const Vector3d offset(500'000, 6'800'000, 120);
  const Points stand = random_stand(random, 15);
  Vector3d centre = Vector3d::Zero();
  for (const Vector3d& stem : stand) centre += stem / static_cast<double>(stand.size());
  Points source;
  Points target;
  for (const Vector3d& stem : stand) {
    source.emplace_back(offset + stem);
    target.emplace_back(offset + centre + yawed(8, {1, -2, 0.5}) * (stem - centre));
  }
  const Match match = match_stems(source, target);
  CHECK(match.target_from_source.translation().norm() > 100'000);
  CHECK((match.centre - offset - centre).norm() < 1e-3);
  CHECK((match.shift - Vector3d(1, -2, 0.5)).norm() < 1e-3);
}
