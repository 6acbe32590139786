#include "stemslam/odometry.hpp"

#include <catch2/catch.hpp>

#include "odometry/recording.hpp"
#include "simulation/simulate.hpp"
#include "support/stands.hpp"

using namespace stemslam;
using namespace stemslam::test;

namespace {

class Walk {
 public:
  /// Moves by `step` and pushes what is seen, cut to `most` stems.
  OdometryStep go(const Pose& step, std::size_t most = 1000) {
    truth = truth * step;
    Frame frame;
    frame.stems = seen_from(stand, truth, random);
    frame.stems.resize(std::min(most, frame.stems.size()));
    if (wheels) frame.prior = Prior{truth};
    OdometryStep result = odometry.push(frame);
    if (!start) start = result.map_from_sensor * truth.inverse();
    return result;
  }

  [[nodiscard]] double error(const OdometryStep& step) const { return distance(step.map_from_sensor, *start * truth); }

  Random random{1};
  Points stand = random_stand(random, 60);
  Pose truth = Pose::Identity();
  std::optional<Pose> start;
  bool wheels = false;
  Odometry odometry;
};

Pose forward() { return yawed(1, {0.4, 0, 0}); }

}  // namespace

TEST_CASE("a global match takes over when a step leaves ICP's basin") {
  Walk walk;
  for (int frame = 0; frame < 5; ++frame) CHECK(walk.go(forward()).status == FrameStatus::tracked);
  for (const Pose& jolt : {yawed(175, {0.5, 0, 0}), yawed(-60, {12, 5, 0}) * make_pose(rotation_exp({0.5, 0, 0}))}) {
    CHECK(walk.go(jolt).status == FrameStatus::recovered);
    const OdometryStep next = walk.go(forward());
    CHECK(next.status == FrameStatus::tracked);
    CHECK(next.piece == 0);
    CHECK(walk.error(next) < 0.1);
  }
}

TEST_CASE("nearly empty frames cost only themselves") {
  Walk walk;
  for (int frame = 0; frame < 5; ++frame) walk.go(forward());
  for (const std::size_t stems : {0, 1, 0, 1}) CHECK(walk.go(forward(), stems).status == FrameStatus::guessed);
  const OdometryStep step = walk.go(forward());
  CHECK(step.inliers > 50);
  CHECK(step.piece == 0);
  CHECK(walk.error(step) < 0.1);
}

TEST_CASE("a stray frame leaves no trace") {
  Walk disturbed;
  Walk clean;
  for (Walk* walk : {&disturbed, &clean}) {
    for (int frame = 0; frame < 7; ++frame) walk->go(Pose::Identity());
  }
  Random random(9);
  Frame stray;
  for (const Vector3d& stem : random_stand(random, 20)) stray.stems.emplace_back(rotation_exp({1, 0, 0}) * stem);
  CHECK(disturbed.odometry.push(stray).status == FrameStatus::guessed);
  clean.odometry.push({});
  for (int frame = 0; frame < 3; ++frame) {
    CHECK(distance(disturbed.go(forward()).map_from_sensor, clean.go(forward()).map_from_sensor) < 1e-9);
  }
}

TEST_CASE("a prior carries frames with no stems") {
  Walk walk;
  walk.wheels = true;
  walk.go(forward());
  for (int frame = 0; frame < 10; ++frame) {
    const OdometryStep step = walk.go(yawed(9, {1, 0, 0}), 0);
    CHECK(step.status == FrameStatus::carried);
    CHECK(walk.error(step) < 1e-9);
  }
  CHECK(walk.go(forward()).status == FrameStatus::tracked);
}

TEST_CASE("another forest starts another piece") {
  Walk walk;
  for (int frame = 0; frame < 5; ++frame) walk.go(forward());
  walk.stand = random_stand(walk.random, 60);
  CHECK(walk.go(forward()).status == FrameStatus::guessed);
  const OdometryStep step = walk.go(forward());
  CHECK(step.status == FrameStatus::tracked);
  CHECK(step.piece == 1);
}

TEST_CASE("the batch odometry is the live one") {
  const Run run = simulate({.frames = 60, .length = 12}).run;
  Workers workers(2);
  const Path path = run_odometry(run, workers).second;
  Odometry live;
  const Pose start = live.push(run.frames.front()).map_from_sensor;
  for (std::size_t frame = 1; frame < path.size(); ++frame) {
    CHECK(distance(start.inverse() * live.push(run.frames[frame]).map_from_sensor,
                   path.front().map_from_sensor.inverse() * path[frame].map_from_sensor) < 1e-9);
  }
}

TEST_CASE("a frame that cannot be used is named, and the odometry goes on") {
  Walk walk;
  walk.go(forward());
  Frame frame;
  frame.number = 17;
  frame.stems = {{1, NAN, 0}};
  CHECK_THROWS_WITH(walk.odometry.push(frame), Catch::StartsWith("frame 17: "));
  CHECK(walk.go(forward()).status == FrameStatus::tracked);
}
