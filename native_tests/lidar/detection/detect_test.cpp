#include <catch2/catch.hpp>

#include "detection/circle.hpp"
#include "detection/ground.hpp"
#include "detection/score.hpp"

using namespace stemslam;
using Eigen::Vector3d;

namespace {

std::vector<Vector3d> one_sweep(SimulationSettings settings = {}) {
  settings.view = 360;
  Simulator simulator(settings);
  return cast_sweep(simulator, simulator.next(), lidar_16).points;
}

// The share of `expected` that has one of `found` within 5 cm, but for height.
double share_found(const Frame& expected, const Frame& found, const Pose& expected_from_found) {
  const auto is_found = [&](const Vector3d& stem) {
    return std::any_of(found.stems.begin(), found.stems.end(), [&](const Vector3d& other) {
      const Vector3d apart = expected_from_found * other - stem;
      return std::hypot(apart.x(), apart.y()) < 0.05;
    });
  };
  return static_cast<double>(std::count_if(expected.stems.begin(), expected.stems.end(), is_found)) /
         static_cast<double>(expected.stems.size());
}

}  // namespace

TEST_CASE("16 beams find and measure the visible stems within 15 m") {
  SimulationSettings settings = GENERATE(values<SimulationSettings>({
      {.seed = 11},
      {.seed = 12, .density = 500, .undergrowth = 400},
      {.seed = 13, .planting = Planting::clustered},
      {.seed = 14, .planting = Planting::rows, .relief = 2, .slope = 20},
  }));
  settings.frames = 3;
  settings.view = 360;
  const DetectionScore score = score_detection(settings, lidar_16);
  CAPTURE(settings.seed);
  CHECK(score.recall > 0.9);
  CHECK(score.precision > 0.98);
  CHECK(score.centre_rmse < 0.05);
  CHECK(score.height_rmse < 0.15);
  CHECK(score.diameter_rmse < 0.03);
  CHECK(score.measured > 0.7);
}

TEST_CASE("the same stems are found however the cloud is tilted") {
  std::vector<Vector3d> points = one_sweep();
  const Frame level = detect_stems(points);
  const Pose tilt(Eigen::AngleAxisd(GENERATE(0.2, -0.72), Vector3d(0.6, 0.8, 0)));
  for (Vector3d& point : points) point = tilt * point;
  CHECK(share_found(level, detect_stems(points), tilt.inverse()) > 0.9);
}

TEST_CASE("a cloud in map coordinates keeps them") {
  std::vector<Vector3d> points = one_sweep();
  const Frame local = detect_stems(points);
  const Pose shift(Eigen::Translation3d(650000.123, 7020000.456, 120));
  for (Vector3d& point : points) point = shift * point;
  CHECK(share_found(local, detect_stems(points), shift.inverse()) > 0.8);
}

TEST_CASE("missing and absurd returns are passed over") {
  std::vector<Vector3d> points = one_sweep();
  const Frame clean = detect_stems(points);
  for (const double value : {0.0, 1e300, double{NAN}, double{INFINITY}})
    points.insert(points.end(), 500, Vector3d::Constant(value));
  CHECK(detect_stems(points).stems == clean.stems);
}

TEST_CASE("clouds without stems give an empty frame") {
  CHECK(detect_stems({}).stems.empty());
  CHECK(detect_stems(std::vector(100, Vector3d(3, 4, 0))).stems.empty());
  CHECK(detect_stems(one_sweep({.seed = 2, .density = 1, .undergrowth = 300})).stems.empty());
  std::vector<Vector3d> wall;
  for (int row = 0; row < 80; ++row) {
    for (int column = 0; column < 200; ++column) wall.emplace_back(6, 0.05 * column, 0.05 * row - 2);
  }
  CHECK(detect_stems(wall).stems.empty());
}

TEST_CASE("the centre lies behind the visible arc") {
  std::vector<Eigen::Vector2d> arc;
  for (int ray = -9; ray <= 9; ray += 2) arc.emplace_back(5 - 0.2 * std::sqrt(1 - square(ray / 10.0)), 0.02 * ray);
  const detection::Circle circle = detection::fit_near_side(arc, {1, 0});
  CHECK(circle.centre.x() == Approx(5).margin(0.005));
  CHECK(circle.radius == Approx(0.2).margin(0.005));
}

TEST_CASE("the ground passes under a thicket that hides it") {
  std::vector<Eigen::Vector3f> points;
  for (int row = -20; row <= 20; ++row) {
    for (int column = -20; column <= 20; ++column) {
      const float thicket = std::hypot(row - 8, column) < 3 ? 1.5F : 0;
      points.emplace_back(row, column, 0.2F * static_cast<float>(row) - 2 + thicket);
    }
  }
  CHECK(detection::Ground(points).height({8, 0}) == Approx(-0.4).margin(0.1));
}
