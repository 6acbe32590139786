#include <catch2/catch.hpp>

#include "simulation/samples.hpp"
#include "simulation/scan_simulator.hpp"
#include "support/statistics.hpp"

using namespace stemslam;

namespace {

/// Only stems and ground, measured exactly.
constexpr ScanSettings bare_scan{.undergrowth = 0,
                                 .ovality = 0,
                                 .crook = 0.04,
                                 .branch_height = 100,
                                 .crown_height = 100,
                                 .slope = 15,
                                 .gait = Gait::walker,
                                 .rays = 1600,
                                 .range = 15,
                                 .noise = 0,
                                 .divergence = 0};

/// How far each point is outside the nearest round stem, or from the ground if that is nearer.
std::vector<double> surface_errors(ScanSimulator& simulator, const std::vector<Eigen::Vector3d>& points) {
  std::vector<double> errors;
  const std::vector<StemShape> stems = simulator.stems_near(points.at(0).head<2>(), 32);
  for (const Eigen::Vector3d& point : points) {
    double error = std::abs(point.z() - simulator.ground(point.head<2>()));
    for (const StemShape& stem : stems) {
      if (std::abs(stem.foot().x() - point.x()) > 1) continue;
      const double height = point.z() - stem.foot().z();
      error = std::min(error, std::abs((point - stem.centre_at(height)).norm() - stem.diameter_at(height) / 2));
    }
    errors.push_back(error);
  }
  return errors;
}

std::vector<Eigen::Vector3d> in_world(const ScanSimulator& simulator, const Sweep& sweep, bool deskew) {
  std::vector<Eigen::Vector3d> points;
  for (std::size_t index = 0; index < sweep.points.size(); index += 3) {
    points.push_back(simulator.world_from_sensor(*sweep.time + (deskew ? sweep.point_times[index] : 0)) *
                     sweep.points[index]);
  }
  return points;
}

double error_quantile(const ScanSettings& settings, bool deskew, double share) {
  ScanSimulator simulator(settings);
  std::vector<double> errors = surface_errors(simulator, in_world(simulator, simulator.sweep(17), deskew));
  REQUIRE(errors.size() > 100);
  return quantile(errors, share);
}

}  // namespace

TEST_CASE("each point of a raw sweep lies on the truth, under the pose of its own time") {
  ScanSettings settings = bare_scan;
  settings.pattern = GENERATE(ScanPattern::spinning, ScanPattern::rosette, ScanPattern::dome);
  settings.vertical_view = 60;
  settings.mount_roll = 160;
  settings.mount_pitch = 20;
  CHECK(error_quantile(settings, true, 0.98) < 0.003);
  CHECK(error_quantile(settings, false, 0.9) > 0.015);
  settings.skewed = false;
  CHECK(error_quantile(settings, false, 0.98) < 0.003);
}

TEST_CASE("foliage, ovality and the beam's width move points off the round stems") {
  ScanSettings settings = bare_scan;
  settings.density = 2000;
  SECTION("branches") { settings.branch_height = 0.3; }
  SECTION("crowns") { settings.crown_height = 2; }
  SECTION("bushes") { settings.undergrowth = 500; }
  SECTION("ovality") { settings.ovality = 0.3; }
  SECTION("beam") { settings.divergence = 0.01; }
  CHECK(error_quantile(settings, true, 0.98) > 0.006);
}

TEST_CASE("a sweep does not depend on those before it, and no pattern of prisms repeats") {
  const ScanSettings settings{.pattern = ScanPattern::rosette, .rays = 500, .vertical_view = 70, .mount_pitch = 50};
  ScanSimulator simulator(settings);
  const Sweep first = simulator.sweep(0);
  const Sweep later = simulator.sweep(90);
  const Sweep alone = ScanSimulator(settings).sweep(90);
  REQUIRE(later.points.size() == alone.points.size());
  CHECK(later.points.back().isApprox(alone.points.back(), 1e-9));
  CHECK_FALSE(first.points[0].normalized().isApprox(later.points[0].normalized(), 1e-3));
}

TEST_CASE("a flat field shows only its ground and the carrier, and a clearing has no stems") {
  ScanSimulator field(
      {.density = 0, .undergrowth = 0, .relief = 0, .hummocks = 0, .rays = 1600, .noise = 0, .carrier = true});
  int on_carrier = 0;
  for (const Eigen::Vector3d& point : in_world(field, field.sweep(3), true)) {
    if (std::abs(point.z()) < 0.002) continue;
    ++on_carrier;
    CHECK((point - field.world_from_sensor(0.35).translation()).norm() < 4.3);
  }
  CHECK(on_carrier > 50);
  CHECK(field.stems().empty());

  ScanSimulator clearing({.clearing_start = 10, .clearing_length = 40});
  CHECK(clearing.stems_near({30, 0}, 19.9).empty());
  CHECK(clearing.stems_near({0, 0}, 10).size() > 10);
}

TEST_CASE("a plot cloud shows the stems of the same stand") {
  ScanSimulator simulator(bare_scan);
  std::vector<double> errors = surface_errors(simulator, simulator.plot_cloud({5, 20}, 12, 400));
  CHECK(errors.size() > 400);
  CHECK(quantile(errors, 0.98) < 0.003);
  CHECK(simulator.stems().size() > 8);
}

TEST_CASE("settings of a raw recording are checked") {
  CHECK_THROWS_WITH(ScanSimulator({.rays = 3}), Catch::Contains("rays is 3"));
  CHECK_THROWS_WITH(ScanSimulator({.sweeps = 10, .route = Route::loop}), Catch::Contains("length"));
}

TEST_CASE("simulated sweep files are read with their times") {
  const Run run = read_run(sweep_files({.sweeps = 3, .rays = 1600}), {.detect = Detection::never});
  REQUIRE(run.frames.size() == 3);
  CHECK(run.frames[2].stamp() - first_sweep_stamp == Approx(0.2).margin(1e-5));
  CHECK(run.frames[2].stems.size() == ScanSimulator({.sweeps = 3, .rays = 1600}).sweep(2).points.size());
}
