// The sweep in pipeline/sweep_test.cpp compares the drift with the true error.
#include <algorithm>
#include <catch2/catch.hpp>

#include "stemslam/io.hpp"
#include "stemslam/map.hpp"
#include "support/stands.hpp"
#include "support/statistics.hpp"
#include "uncertainty/error_graph.hpp"

using namespace stemslam;
using namespace stemslam::test;

namespace {

/// 120 m along x. `error(stem, sensor)` is added to each detection.
template <class Error>
Run straight_run(Error error) {
  Random random(1);
  Points stand = random_stand(random, 80);
  std::erase_if(stand, [](const Vector3d& stem) { return std::abs(stem.y()) > 20; });
  Run run;
  for (int frame = 0; frame < 120; ++frame) {
    const Vector3d sensor(frame - 60, 0, 1.5);
    Points& stems = run.frames.emplace_back().stems = seen_from(stand, shift_pose(sensor), random, 18, 0.02);
    for (Vector3d& stem : stems) stem += error(Vector3d(stem + sensor), sensor);
  }
  return run;
}

Run sound_run() {
  return straight_run([](const Vector3d&, const Vector3d&) { return Vector3d(0, 0, 0); });
}

}  // namespace

TEST_CASE("the errors of a chain of factors add up, in their mean and in their variance") {
  constexpr std::size_t links = 9;
  const Vector6 misclosure = (Vector6() << 0.1, 0, 0, 0, 0, 0).finished();
  std::vector<Vector3d> pivots{Vector3d::Zero()};
  std::vector<ErrorFactor> factors{{0, 0, Vector3d::Zero(), isotropic_information(1e-4, 1e-5)}};
  for (std::size_t link = 1; link <= links; ++link) {
    pivots.emplace_back(static_cast<double>(link), 0, 0);
    factors.push_back({link - 1, link, pivots.back(), isotropic_information(0.2, 1e-5), misclosure});
  }
  const ErrorPosterior posterior = solve_errors(pivots, factors);
  CHECK(step_of(posterior.mean, links).x() == Approx(0.1 * links).epsilon(1e-3));
  double squares = 0;
  for (const Steps& deviation : posterior.deviations) squares += step_of(deviation, links).head<3>().squaredNorm() / 3;
  CHECK(std::sqrt(squares / static_cast<double>(posterior.deviations.size())) == Approx(0.6).epsilon(0.25));
}

TEST_CASE("errors that persist between frames raise the drift, along their own axis") {
  const Drift sound = map_run(sound_run(), {.pairs = 10}).drift;
  // Heights as from a ground model that changes slowly with the viewpoint.
  const Run warped = straight_run([](const Vector3d& stem, const Vector3d& sensor) {
    return Vector3d(0, 0, 0.1 * std::sin(0.5 * stem.x() + 0.7 * stem.y() + 0.15 * sensor.x()));
  });
  const Drift drift = map_run(warped, {.pairs = 10}).drift;
  CHECK(drift.vertical > 5 * sound.vertical);
  CHECK(drift.horizontal < 2 * sound.horizontal);
}

TEST_CASE("a large drift reaches the verdict and the report") {
  Run run = sound_run();
  CHECK(map_run(run, {.method = Method::odometry}).verdict == Verdict::tracked);
  // Only wheels carry the sensor over 400 m between two stands.
  for (std::size_t frame = 0; frame < run.frames.size(); ++frame) {
    const std::size_t travel = frame + 4 * (std::clamp<std::size_t>(frame, 20, 99) - 20);  // m
    run.frames[frame].prior = Prior{shift_pose({static_cast<double>(travel), 0, 0})};
    if (frame >= 20 && frame < 100) run.frames[frame].stems.clear();
  }
  const MapResult result = map_run(run, {.method = Method::odometry});
  CHECK(result.verdict == Verdict::doubtful);
  CHECK_THAT(result.doubts.at(0).reason, Catch::Contains("drifted") && Catch::Contains("--method full"));
  CHECK_THAT(report_json(run, result), Catch::Contains("\"drift\": {\n    \"horizontal\": "));
}

TEST_CASE("a stem that is seen now and then is less sure than one that is seen whenever it is in view") {
  Run run = sound_run();
  const Vector3d faint(0, 0.2, 0);
  for (int frame = 45; frame < 75; frame += 4)
    run.frames[frame].stems.emplace_back(faint - Vector3d(frame - 60, 0, 1.5));
  const MapResult result = map_run(run, {.pairs = 10});
  std::size_t detections = 0;
  for (std::size_t frame = 0; frame <= 45; ++frame) detections += run.frames[frame].stems.size();
  CHECK(result.trees.at(result.tree_of_detection[detections - 1]).confidence < 0.6);
  std::vector<double> all;
  for (const Tree& tree : result.trees) all.push_back(tree.confidence);
  CHECK(median(all) > 0.9);
  CHECK(quantile(all, 1) < 1);
}
