#include "correction/corrections.hpp"

#include <catch2/catch.hpp>
#include <set>

#include "simulation/simulate.hpp"
#include "stemslam/map.hpp"
#include "support/stands.hpp"

using namespace stemslam;
using namespace stemslam::test;

namespace {

std::vector<std::size_t> gaps_in(Order order, std::uint64_t seed = 1) {
  std::vector<FramePair> pairs;
  for (const std::size_t gap : {500, 10, 90, 100, 130, 900, 40}) pairs.push_back({7, 7 + gap});
  Random random(seed);
  order_pairs(pairs, order, random);
  std::vector<std::size_t> gaps(pairs.size());
  std::transform(pairs.begin(), pairs.end(), gaps.begin(),
                 [](const FramePair& pair) { return pair.last - pair.first; });
  return gaps;
}

const Run& drifting_run() {
  static const Run run = simulate({.frames = 400, .length = 50, .range = 35, .noise = 0.09, .height_noise = 0.3}).run;
  return run;
}

}  // namespace

TEST_CASE("the three orders") {
  CHECK(gaps_in(Order::small_gaps) == std::vector<std::size_t>{10, 40, 90, 100, 130, 500, 900});
  CHECK(gaps_in(Order::medium_gaps) == std::vector<std::size_t>{100, 90, 130, 40, 10, 500, 900});
  CHECK(gaps_in(Order::random) == gaps_in(Order::random));
  CHECK(gaps_in(Order::random) != gaps_in(Order::random, 2));
  CHECK_THAT(gaps_in(Order::random), Catch::UnorderedEquals(gaps_in(Order::small_gaps)));
}

TEST_CASE("the chosen pairs are spread evenly however the candidates crowd") {
  Random random(1);
  std::vector<FramePair> candidates;
  for (int count = 0; count < 4000; ++count) {
    const std::size_t side = count % 4 == 0 ? 1000 : 100;
    candidates.push_back({random.below(side), 1000 + random.below(side)});
  }
  const std::vector<FramePair> pairs = spread_pairs(candidates, 100);
  CHECK(pairs.size() == Approx(100).margin(25));
  CHECK(std::count_if(pairs.begin(), pairs.end(),
                      [](const FramePair& pair) { return pair.first < 100 && pair.last < 1100; }) <= 4);
  CHECK(spread_pairs(std::span(candidates).first(5), 100).size() == 5);
}

TEST_CASE("the gate and the number of pairs are settings") {
  CHECK(passes_gate({.overlap = 0.6, .error = 0.59}, {}));
  CHECK_FALSE(passes_gate({.overlap = 0.6, .error = 0.61}, {}));
  Workers workers(2);
  const auto [recording, path] = run_odometry(drifting_run(), workers);
  const std::vector<FramePair> pairs =
      choose_pairs(recording, path, {.pairs = 20, .max_gap = 60, .candidate_overlap = 0.7}, workers);
  CHECK(pairs.size() == Approx(20).margin(6));
  for (const FramePair& pair : pairs) CHECK((pair.last - pair.first <= 60 && pair.overlap > 0.7));
  CHECK(choose_pairs(recording, path, {.gate_error = 0, .gate_slope = 0}, workers).empty());
}

TEST_CASE("a pair is matched by ICP inside its basin and by Go-ICP outside it") {
  Workers workers(2);
  auto [recording, path] = run_odometry(drifting_run(), workers);
  const PairMatch near = match_pair(recording, path, {10, 14}, {});
  CHECK(near.correction.matcher == Matcher::icp);
  CHECK(near.correction.outcome == Outcome::accepted);
  path[14].map_from_sensor = path[14].map_from_sensor * yawed(12, {3, 2, 0});
  const PairMatch far = match_pair(recording, path, {10, 14}, {});
  CHECK(far.correction.matcher == Matcher::go_icp);
  CHECK(distance(far.first_from_last, near.first_from_last) < 0.02);
  CHECK(match_pair(recording, path, {10, 14}, {.match_overlap = 1}).correction.outcome == Outcome::low_overlap);
}

TEST_CASE("corrections sharpen the map, and each records its figures") {
  const MapResult result = map_run(drifting_run(), {.method = Method::paper, .pairs = 60});
  const Quality& before = result.stages.front().quality;
  const Quality& after = result.stages.back().quality;
  CHECK(after.rmse < 0.9 * before.rmse);
  CHECK(after.blur < before.blur);
  CHECK(result.stages.back().cluster_rmse < result.stages.front().cluster_rmse);
  CHECK(after.step_error == Approx(before.step_error).epsilon(0.05));
  double blur = before.blur;
  for (const Correction& correction : result.corrections) {
    const Quality& quality = correction.quality;
    CHECK((quality.blur_3d > 0 && quality.dimension > 0 && quality.dimension_3d > quality.dimension &&
           quality.step_error > 0));
    if (correction.outcome != Outcome::accepted) CHECK(quality.blur == blur);
    blur = quality.blur;
  }
  CHECK(blur == after.blur);
}

TEST_CASE("corrections stop once fifteen in a row bring no new least blur") {
  Workers workers(GENERATE(1, 3));
  static const auto odometry = run_odometry(drifting_run(), workers);
  const auto accepted_from = [&](double blur) {
    Path path = odometry.second;
    int accepted = 0;
    run_corrections(odometry.first, path, Later(Sharpness{{.blur = blur}, {}}), {.method = Method::paper}, workers,
                    [&](const Correction& correction, const Path&, const Later<Sharpness>&) {
                      accepted += correction.outcome == Outcome::accepted ? 1 : 0;
                    });
    return accepted;
  };
  CHECK(accepted_from(0) == 15);
  CHECK(accepted_from(1) > 15);
}

TEST_CASE("planted bad frames are the ones dropped, and they keep a pose") {
  Run run = simulate({.frames = 100, .length = 15}).run;
  const std::set<std::size_t> planted{7, 31, 32, 60, 99};
  Random random(2);
  for (const std::size_t frame : planted) {
    for (Vector3d& stem : run.frames[frame].stems) stem += Vector3d{random.normal(0.13), random.normal(0.13), 0};
  }
  const Method method = GENERATE(Method::paper, Method::full);
  const MapResult whole = map_run(run, {.method = method});
  const MapResult result = map_run(run, {.method = method, .drop_frames = 5});
  for (std::size_t frame = 0; frame < run.frames.size(); ++frame) {
    CHECK(result.frames[frame].dropped == planted.contains(frame));
    CHECK(result.frames[frame].map_from_sensor.matrix() == whole.frames[frame].map_from_sensor.matrix());
  }
  CHECK(result.stages.back().quality.rmse < whole.stages.back().quality.rmse);
}
