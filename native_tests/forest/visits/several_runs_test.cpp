#include <catch2/catch.hpp>

#include "support/stands.hpp"
#include "visits/thinned_stand.hpp"

using namespace stemslam;
using namespace stemslam::test;

namespace {

/// A straight drive along `start`'s x axis, by a sensor whose detections fall `bias` (m) short.
Run straight_run(const Points& stand, const Pose& start, double noise, double bias, Random& random) {
  Run run;
  for (int number = 0; number < 60; ++number) {
    Frame& frame = run.frames.emplace_back();
    frame.number = number;
    frame.stems = seen_from(stand, start * yawed(0, {0.7 * number, 0, 0}), random, 20, noise);
    for (Vector3d& stem : frame.stems) stem -= bias * stem.normalized();
  }
  return run;
}

}  // namespace

TEST_CASE("runs of different sensors are joined by their stems, and one that overlaps nothing stays apart") {
  Random random(1);
  const Points stand = random_stand(random, 50);
  const Pose first = yawed(0, {-20, 0, 0});
  const Pose second = yawed(-100, {5, 20, 0});
  std::vector<Run> runs{straight_run(stand, first, 0.03, 0, random),
                        straight_run(random_stand(random, 50), first, 0.03, 0, random),
                        straight_run(stand, second, 0.09, 0.1, random)};
  for (Frame& frame : runs[2].frames) frame.time = 1000 + 0.1 * static_cast<double>(frame.number);
  runs[2].frames.front().stems.clear();
  const Run joined = join_runs(runs);
  REQUIRE(joined.run_starts == std::vector<std::size_t>{60, 120});
  const MapResult map = map_run(joined);

  CHECK(map.pieces == 2);
  CHECK(map.verdict == Verdict::doubtful);
  CHECK(map.frames[60].piece == 1);
  for (const std::size_t frame : {121, 179}) {
    const Pose truth = first.inverse() * second * yawed(0, {0.7 * static_cast<double>(frame - 120), 0, 0});
    CHECK(map.frames[frame].piece == 0);
    CHECK((map.frames[frame].map_from_sensor.translation() - truth.translation()).head<2>().norm() < 0.06);
  }
  // The empty first frame stays with its own run, and not with the one before it.
  CHECK(distance(map.frames[120].map_from_sensor, map.frames[121].map_from_sensor) < 1);
  REQUIRE(map.notes.size() == 1);
  CHECK_THAT(map.notes.front(), Catch::Matches("run 3: Detections lie (9|10). mm short.*"));
  CHECK_THAT(trajectory_tum(joined, map, 2), Catch::StartsWith("1000"));
  CHECK_THROWS_AS(trajectory_tum(joined, map, 3), InputError);
}

TEST_CASE("a map takes the coordinates of a stem map that comes first") {
  Random random(2);
  const Points stand = random_stand(random, 40);
  const Pose real_from_stand = yawed(130, {385000, 6785000, 0});
  Run survey;
  survey.frames.resize(1);
  for (const Vector3d& stem : stand) {
    if (stem.norm() < 14) survey.frames[0].stems.push_back(real_from_stand * Vector3d(stem.x(), stem.y(), 0));
  }
  const Pose start = yawed(0, {-20, 0, 0});
  const MapResult map = map_run(join_runs({survey, straight_run(stand, start, 0.04, 0, random)}));
  CHECK(map.verdict == Verdict::tracked);
  CHECK(distance(map.frames[0].map_from_sensor, Pose::Identity()) < 1e-6);
  CHECK((map.frames[1].map_from_sensor.translation() - real_from_stand * start.translation()).head<2>().norm() < 0.05);
  for (std::size_t stem = 0; stem < survey.frames[0].stems.size(); ++stem) {
    CHECK((map.trees.at(map.tree_of_detection[stem]).position - survey.frames[0].stems[stem]).head<2>().norm() < 0.3);
  }
}

TEST_CASE("runs without frames and starts out of order are refused") {
  Run run;
  run.frames.resize(4);
  run.frames[0].stems = {{1, 2, 0}};
  CHECK_THROWS_WITH(join_runs({run, Run()}), Catch::Contains("run 2"));
  run.run_starts = GENERATE(std::vector<std::size_t>{0}, std::vector<std::size_t>{3, 2}, std::vector<std::size_t>{9});
  CHECK_THROWS_WITH(map_run(run), Catch::Contains("starts of the runs"));
}
