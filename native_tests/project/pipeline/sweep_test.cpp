// The full method on many kinds of forest and drive. `project_tests "[wide]"` runs more seeds, and
// `project_tests "[calibration]"` prints how the stated drift compares with the true error.
#include <catch2/catch.hpp>
#include <cmath>
#include <iostream>

#include "pipeline/score.hpp"
#include "stemslam/names.hpp"
#include "support/statistics.hpp"

using namespace stemslam;

namespace {

struct Case {
  const char* name;
  SimulationSettings settings;
  double horizontal = 0.03;  ///< m, of the path
  double guessed = 0;
};

std::vector<Case> cases() {
  return {
      {"harvester", {.frames = 200, .length = 40}},
      {"rows with jumps", {.frames = 200, .planting = Planting::rows, .length = 70, .jumps = 3, .jump_length = 12}},
      {"rows through a narrow view",
       {.frames = 200, .planting = Planting::rows, .gait = Gait::steady, .length = 55, .jumps = 2, .view = 70},
       0.04,
       0.02},
      {"long jumps", {.frames = 200, .length = 110, .jumps = 3, .jump_length = 25}},
      {"rough",
       {.frames = 250,
        .undergrowth = 200,
        .felled = 0.4,
        .length = 60,
        .jumps = 2,
        .clutter = 0.4,
        .sparse_frames = 0.04,
        .blockages = 1},
       0.04,
       0.16},
      {"clustered on a slope",
       {.frames = 200, .planting = Planting::clustered, .relief = 4, .slope = 20, .length = 50, .jumps = 1}},
      {"dense", {.frames = 200, .density = 3000, .length = 40, .jumps = 1, .range = 25}},
      {"walker", {.frames = 200, .gait = Gait::walker, .length = 120, .view = 360, .range = 28}},
      {"narrow loop",
       {.frames = 900, .density = 400, .route = Route::loop, .gait = Gait::steady, .length = 500, .view = 70},
       0.12},
      {"planar", {.frames = 200, .length = 50, .jumps = 1, .planar = true}},
      {"few stems and wheels",
       {.frames = 900,
        .density = 60,
        .undergrowth = 0,
        .route = Route::loop,
        .gait = Gait::steady,
        .length = 300,
        .view = 180,
        .range = 35,
        .planar = true,
        .wheel_odometry = true},
       0.12},
      {"no noise", {.frames = 200, .length = 50, .jumps = 2, .noise = 0, .height_noise = 0}, 0.002},
  };
}

/// The stated drift over the true error. A millimetre is added to both, since a run without noise has neither.
double drift_ratio(const MapResult& result, const test::Score& score) {
  constexpr double negligible = 0.001;  // m
  return (std::hypot(result.drift.horizontal, result.drift.vertical) + negligible) / (score.ate + negligible);
}

void check_case(Case sample, std::uint64_t seed) {
  sample.settings.seed = seed;
  const Simulation truth = simulate(sample.settings);
  const MapResult result = map_run(truth.run, {.pairs = 30});
  const test::Score score = test::score(truth, result);
  CAPTURE(sample.name, seed, score);
  CHECK(result.pieces == 1);
  CHECK(score.horizontal < sample.horizontal);
  CHECK(score.path < 5 * sample.horizontal);
  CHECK(std::abs(std::log(drift_ratio(result, score))) < std::log(3));
  CHECK(score.tilt < 2);
  CHECK(score.recall >= 0.99);
  CHECK(score.precision >= 0.99);
  CHECK(score.guessed <= sample.guessed);
  CHECK(result.verdict == (score.guessed > 0 ? Verdict::doubtful : Verdict::tracked));
}

}  // namespace

TEST_CASE("the full method stays on track and lists the real trees") { check_case(GENERATE(from_range(cases())), 1); }

TEST_CASE("the odometry states its own drift") {
  const Simulation truth = simulate({.frames = 300, .length = 80});
  const MapResult result = map_run(truth.run, {.method = Method::odometry});
  CHECK(drift_ratio(result, test::score(truth, result)) == Approx(1.1).margin(0.5));
}

TEST_CASE("the stated drift is calibrated for every method", "[.calibration]") {
  constexpr std::uint64_t seeds = 5;
  const Method method = GENERATE(Method::odometry, Method::paper, Method::full);
  std::vector<double> ratios;
  for (Case sample : cases()) {
    if (sample.settings.noise == 0) continue;
    std::cout << name_of(method) << ", " << sample.name << ':';
    for (sample.settings.seed = 1; sample.settings.seed <= seeds; ++sample.settings.seed) {
      const Simulation truth = simulate(sample.settings);
      const MapResult result = map_run(truth.run, {.method = method, .pairs = 30, .threads = 1});
      if (result.pieces > 1) continue;  // the score aligns the path as one
      ratios.push_back(drift_ratio(result, test::score(truth, result)));
      std::cout << ' ' << ratios.back();
    }
    std::cout << '\n';
  }
  std::cout << ratios.size() << " runs: median " << median(ratios) << ", from " << quantile(ratios, 0) << " to "
            << quantile(ratios, 1) << "\n\n";
  CHECK(median(ratios) == Approx(1.1).margin(0.4));
  CHECK(quantile(ratios, 0.05) > 1.0 / 3);
  CHECK(quantile(ratios, 0.95) < 3);
}

TEST_CASE("the full method does so on twenty more seeds", "[.wide]") {
  const Case sample = GENERATE(from_range(cases()));
  check_case(sample, GENERATE(range(2, 22)));
}
