#include "correction/interpolation.hpp"

#include <catch2/catch.hpp>

#include "support/stands.hpp"

using namespace stemslam;
using namespace stemslam::test;

namespace {

Powers any_rule() { return GENERATE(Powers::index, Powers::path, Powers::error, Powers::metric, Powers::projection); }

Path wandering_path(Random& random) {
  Path path(12);
  for (std::size_t frame = 1; frame < path.size(); ++frame) {
    path[frame].map_from_sensor =
        path[frame - 1].map_from_sensor * make_pose(rotation_exp(random_vector(random, 0.4)), random_vector(random, 2));
  }
  return path;
}

}  // namespace

TEST_CASE("a correction leaves frame j fixed, puts frame i on the new match, and carries the later frames") {
  Random random(GENERATE(1, 2));
  const Path before = wandering_path(random);
  const std::vector<double> powers =
      correction_powers(any_rule(), std::span(before).subspan(2, 7), std::vector(7, 0.1), 30);
  CHECK(powers.front() == 0);
  CHECK(powers.back() == 1);
  for (const double power : powers) CHECK((power >= 0 && power <= 1));

  Path path = before;
  const auto relative = [](const Path& poses, int a, int b) {
    return poses[a].map_from_sensor.inverse() * poses[b].map_from_sensor;
  };
  const Pose match = relative(before, 2, 8) * yawed(5, {0.5, -0.2, 0.1});
  apply_correction(path, 2, powers, match);
  for (int frame = 0; frame <= 2; ++frame)
    CHECK(path[frame].map_from_sensor.matrix() == before[frame].map_from_sensor.matrix());
  CHECK(distance(relative(path, 2, 8), match) < 1e-12);
  CHECK(distance(relative(path, 8, 11), relative(before, 8, 11)) < 1e-12);
  CHECK(turn_angle(before[5].map_from_sensor.inverse() * path[5].map_from_sensor) ==
        Approx(powers[3] * 5 * degree).margin(1e-12));
}

TEST_CASE("each rule of powers on a worked case") {
  // Out along x, aside, and on to (8, 0).
  Path path(4);
  path[1].map_from_sensor = shift_pose({4, 0, 0});
  path[2].map_from_sensor = shift_pose({4, 3, 0});
  path[3].map_from_sensor = shift_pose({8, 0, 0});
  const auto check = [&](Powers rule, const std::vector<double>& expected) {
    CHECK_THAT(correction_powers(rule, path, std::vector{9.0, 0.1, 0.1, 0.3}, 30),
               Catch::Approx(expected).margin(1e-4));
  };
  check(Powers::index, {0, 1.0 / 3, 2.0 / 3, 1});
  check(Powers::path, {0, 4.0 / 12, 7.0 / 12, 1});
  check(Powers::error, {0, 0.2, 0.4, 1});
  check(Powers::metric, {0, 4.0 / 8, 5.0 / 8, 1});
  check(Powers::projection, {0, 0.5, 0.5, 1});

  for (std::size_t frame = 1; frame < 4; ++frame) path[frame].map_from_sensor = yawed(std::array{0, 10, 30, 40}[frame]);
  check(Powers::metric, {0, 0.25, 0.75, 1});
  check(Powers::projection, {0, 0.25, 0.75, 1});
}

TEST_CASE("a machine at rest takes its powers by index") {
  CHECK(correction_powers(any_rule(), Path(3), std::vector(3, 0.0), 30) == std::vector{0.0, 0.5, 1.0});
}
