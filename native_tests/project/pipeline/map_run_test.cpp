#include <catch2/catch.hpp>

#include "pipeline/score.hpp"
#include "pipeline/verdict.hpp"
#include "stemslam/io.hpp"
#include "support/stands.hpp"

using namespace stemslam;
using namespace stemslam::test;

namespace {

const Run& short_run() {
  static const Run run = simulate({.frames = 120, .length = 45, .jumps = 1, .sparse_frames = 0.03}).run;
  return run;
}

Method any_method() { return GENERATE(Method::odometry, Method::paper, Method::full); }

}  // namespace

TEST_CASE("frames of pure noise give a warning and no map") {
  const MapResult result = map_run(simulate({.frames = 40, .pure_noise = true}).run, {.method = any_method()});
  CHECK(result.verdict == Verdict::failed);
  CHECK(result.trees.empty());
  CHECK(result.frames.size() == 40);
  CHECK_FALSE(result.warnings.empty());
}

TEST_CASE("frames that match in turn but whose stems do not gather give no map to trust") {
  Workers workers(2);
  const auto [recording, path] = run_odometry(short_run(), workers);
  MapResult result;
  result.frames = path;
  result.pieces = 1;
  result.trees.emplace_back().observations = 100;
  pass_verdict(recording, result);
  CHECK(result.verdict == Verdict::failed);
  CHECK_THAT(result.warnings.back(), Catch::Contains("do not gather"));
}

TEST_CASE("two unrelated runs end to end stay two pieces, apart") {
  const Planting planting = GENERATE(Planting::natural, Planting::rows);
  Run run = simulate({.seed = 1, .frames = 80, .planting = planting, .length = 25}).run;
  for (Frame& frame : simulate({.seed = 2, .frames = 60, .planting = planting, .length = 25}).run.frames)
    run.frames.push_back(frame);
  const MapResult result = map_run(run);
  CHECK(result.verdict == Verdict::doubtful);
  CHECK(result.pieces == 2);
  REQUIRE(result.doubts.size() == 1);
  CHECK(result.doubts[0].first == 80);
  CHECK(result.doubts[0].last == 139);
  CHECK_THAT(result.warnings.at(0), Catch::Contains("2 pieces"));
  std::array<Eigen::AlignedBox3d, 2> boxes;
  for (const Tree& tree : result.trees) boxes.at(tree.piece).extend(tree.position);
  CHECK(boxes[0].max().x() < boxes[1].min().x());
}

TEST_CASE("pieces that overlap are rejoined, though no two consecutive frames do") {
  Simulation truth = simulate({.frames = 300, .gait = Gait::steady, .length = 200, .view = 360, .range = 30});
  // The drive from its middle to its end, then from its start to its middle.
  std::rotate(truth.run.frames.begin(), truth.run.frames.begin() + 150, truth.run.frames.end());
  std::rotate(truth.world_from_sensor.begin(), truth.world_from_sensor.begin() + 150, truth.world_from_sensor.end());
  CHECK(map_run(truth.run, {.method = Method::odometry}).pieces == 2);
  const MapResult result = map_run(truth.run);
  CHECK(result.verdict == Verdict::tracked);
  CHECK(result.loops.at(0).joins_pieces);
  CHECK(score(truth, result).horizontal < 0.03);
}

TEST_CASE("a place that has a twin gives a wrong loop, which is refused and harmless") {
  Random random(5);
  Points stand;
  const Points twin = random_stand(random, 25);
  for (int patch = 0; patch < 5; ++patch) {
    for (const Vector3d& stem : patch % 4 == 0 ? twin : random_stand(random, 25))
      stand.emplace_back(stem + Vector3d(50 * patch, 0, 0));
  }
  Run run;
  for (int metre = 0; metre <= 200; ++metre)
    run.frames.emplace_back().stems = seen_from(stand, shift_pose({1.0 * metre, 0, 0}), random);
  const MapResult result = map_run(run);
  REQUIRE_FALSE(result.loops.empty());
  for (const Loop& loop : result.loops) CHECK_FALSE(loop.accepted);
  CHECK(result.verdict == Verdict::doubtful);
  CHECK(result.frames.back().map_from_sensor.translation().norm() == Approx(200).margin(0.1));
}

TEST_CASE("detections of the near side do not shrink the map") {
  Simulation truth = simulate({.frames = 200, .gait = Gait::steady, .length = 100});
  for (Frame& frame : truth.run.frames) {
    for (Vector3d& stem : frame.stems) stem -= 0.08 * stem.normalized();
  }
  const MapResult result = map_run(truth.run);
  const auto span = [](const Pose& first, const Pose& last) {
    return (last.translation() - first.translation()).norm();
  };
  CHECK(span(result.frames.front().map_from_sensor, result.frames.back().map_from_sensor) ==
        Approx(span(truth.world_from_sensor.front(), truth.world_from_sensor.back())).margin(0.05));
  CHECK_THAT(result.notes.at(0), Catch::Matches("Detections lie (7[5-9]|8[0-5]) mm short of.*"));
}

TEST_CASE("the same input and seed give the same bytes on any number of threads") {
  const auto output = [](int threads) {
    const MapResult result = map_run(short_run(), {.order = Order::random, .threads = threads});
    return trajectory_tum(short_run(), result) + trees_csv(result);
  };
  CHECK(output(1) == output(3));
}

TEST_CASE("the observer sees every stage and correction, and the last state is the result") {
  std::vector<Stage> stages;
  std::size_t corrections = 0;
  Pose last = Pose::Identity();
  const MapResult result = map_run(short_run(), {}, {.state = [&](const MapState& state) {
                                     if (stages.empty() || stages.back() != state.stage) stages.push_back(state.stage);
                                     corrections += state.correction != nullptr ? 1 : 0;
                                     last = state.map_from_sensor.back();
                                   }});
  CHECK(stages == std::vector{Stage::odometry, Stage::corrections, Stage::loops, Stage::joint_fit});
  CHECK(corrections == result.corrections.size());
  CHECK(last.matrix() == result.frames.back().map_from_sensor.matrix());
  CHECK(result.horizontal_noise == Approx(0.06).margin(0.015));
  CHECK(result.vertical_noise == Approx(0.2).margin(0.05));
  for (const Doubt& doubt : result.doubts) CHECK_THAT(doubt.reason, Catch::Contains("too few stems"));
}

TEST_CASE("a run can be cancelled in any stage") {
  const Stage when = GENERATE(Stage::odometry, Stage::corrections, Stage::loops, Stage::joint_fit);
  CHECK_THROWS_AS(
      map_run(short_run(), {}, {.progress = [&](Stage stage, double done) { return stage != when || done == 0; }}),
      Cancelled);
}

TEST_CASE("frames in large coordinates give the same map in those coordinates") {
  const Vector3d offset(650000.123, 7020000.456, 180);
  Random random(3);
  Points stand = planted_stand(random, 16, 0.5);
  for (Vector3d& stem : stand) stem += offset;
  Run run;
  run.frames.emplace_back();
  for (int metre = 0; metre < 30; ++metre) {
    const Pose sensor = shift_pose(offset + Vector3d(metre, 0, 0));
    Frame& frame = run.frames.emplace_back();
    for (const Vector3d& stem : seen_from(stand, sensor, random, 20, 0, 1)) frame.stems.push_back(sensor * stem);
  }
  const MapResult result = map_run(run, {.method = any_method()});
  CHECK(result.trees.size() > 100);
  for (const Tree& tree : result.trees) {
    CHECK(std::any_of(stand.begin(), stand.end(),
                      [&](const Vector3d& stem) { return (stem - tree.position).norm() < 1e-3; }));
  }
}

TEST_CASE("two frames are enough, and identical ones stay put") {
  Run run;
  run.frames.assign(2, short_run().frames.front());
  const MapResult result = map_run(run, {.method = any_method()});
  CHECK(result.verdict == Verdict::tracked);
  CHECK(distance(result.frames[0].map_from_sensor, result.frames[1].map_from_sensor) < 1e-5);
  CHECK(result.trees.size() > 0.95 * run.frames[0].stems.size());
}

TEST_CASE("input that cannot give a map names the cause") {
  Run run;
  CHECK_THROWS_WITH(map_run(run), Catch::Contains("no frames"));
  run.frames.resize(1);
  CHECK_THROWS_WITH(map_run(run), Catch::Contains("single frame"));
  run.frames.resize(2);
  CHECK_THROWS_WITH(map_run(run), Catch::Contains("no frame holds a stem"));
  CHECK_THROWS_WITH(map_run(short_run(), {.drop_frames = NAN}), Catch::Contains("percent"));
  run.frames[1].stems = {{1, 2, 3}};
  CHECK(map_run(run).verdict == Verdict::failed);
}
