#include "geometry/trigonometry.hpp"

#include <catch2/catch.hpp>
#include <cmath>
#include <numbers>

#include "support/random.hpp"

using namespace stemslam;

TEST_CASE("the portable sine, cosine and arc tangent are the system's to rounding") {
  Random random(1);
  const double size = GENERATE(1e-9, 0.3, 7.0, 1e6);
  for (int trial = 0; trial < 300; ++trial) {
    const double a = random.uniform(-size, size);
    const double b = random.uniform(-1, 1);
    CHECK(std::abs(portable_sin(a) - std::sin(a)) < 4e-16 * std::min(1.0, size));
    CHECK(std::abs(portable_cos(a) - std::cos(a)) < 4e-16);
    CHECK(std::abs(portable_atan2(a, b) / std::atan2(a, b) - 1) < 1e-15);
  }
}

TEST_CASE("the portable functions are exact on the axes, and pass NaN on") {
  CHECK((portable_sin(0) == 0 && portable_cos(0) == 1 && portable_cos(std::numbers::pi) == -1));
  CHECK((portable_atan2(0, 0) == 0 && portable_atan2(0, 2) == 0));
  CHECK(portable_atan2(0, -2) == std::numbers::pi);
  CHECK(portable_atan2(-2, 0) == -std::numbers::pi / 2);
  CHECK((std::isnan(portable_sin(NAN)) && std::isnan(portable_atan2(NAN, 1)) && std::isnan(portable_atan2(1, NAN))));
}
