#include <catch2/catch.hpp>
#include <functional>

#include "measurement/scenes.hpp"
#include "measurement/tree_flags.hpp"
#include "support/statistics.hpp"
#include "terrain/ground_filter.hpp"

using namespace stemslam;
using testing::Plot;

namespace {

using Relief = std::function<double(const Vector2d&)>;

// m, the worst error of the terrain on 20 m by 20 m, with a false return under every second column.
double worst_error(const Relief& relief) {
  Random random(3);
  std::vector<Vector3d> points;
  for (int index = 0; index < 20'800; ++index) {
    const Vector2d place(random.uniform(0, 20), random.uniform(0, 20));
    const double depth = index < 800 ? random.uniform(0.5, 5) : random.normal(0.01);
    points.emplace_back(place.x(), place.y(), relief(place) - depth);
  }
  PointStore store;
  store.add_registered(points);
  store.finish();
  Workers workers(1);
  const measurement::Terrain terrain = measurement::fit_terrain({store, {measurement::PlacedFrame{}}}, workers);
  double worst = 0;
  for (int index = 0; index < 18 * 18; ++index) {
    const Vector2d place = GridCell(index % 18, index / 18).cast<double>().array() + 1.3;
    worst = std::max(worst, std::abs(terrain.height(place).value() - relief(place)));
  }
  return worst;
}

}  // namespace

TEST_CASE("the terrain follows a crest, a knoll and a gully, over low noise") {
  CHECK(worst_error([](const Vector2d& at) { return -0.5 * std::hypot(at.x() - 10, 2); }) < 0.15);
  CHECK(worst_error([](const Vector2d& at) { return 3 * std::exp(-(at.array() - 10).square().sum() / 18); }) < 0.15);
  CHECK(worst_error([](const Vector2d& at) { return -2 * std::exp(-square(at.y() - 10) / 8); }) < 0.15);
}

TEST_CASE("without ground, the terrain passes through the stems' feet and the map says so") {
  Plot plot(Vector3d::Zero(), 0);
  for (int stem = 0; stem < 16; ++stem) plot.add_stem(4 * GridCell(stem % 4, stem / 4).cast<double>().array() + 2, 0.3);
  const Run run = plot.run();
  const MapResult map = map_registered(run, {});
  REQUIRE(map.trees.size() == 16);
  for (const Tree& tree : map.trees) {
    CHECK(tree.measured->ground == Approx(0.2 * tree.position.x()).margin(0.05));
    CHECK(measurement::has_flag(tree, TreeFlag::no_ground));
  }
  CHECK_THAT(map.warnings.at(0), Catch::Contains("no ground"));
  CHECK(take_inventory(run, map).hectares == Approx(0.0256).epsilon(0.25));
}

TEST_CASE("a terrain too wide for half-metre cells is warned of") {
  Plot plot;
  plot.add_stem({5, 5}, 0.3);
  const Plot far_off({4000, 4000, 0});
  plot.points.insert(plot.points.end(), far_off.points.begin(), far_off.points.end());
  CHECK_THAT(map_registered(plot.run(), {}).warnings.at(0), Catch::Contains("terrain.asc"));
}

TEST_CASE("a top keeps its few points, though the ground 32 m below it has many") {
  Random random(1);
  std::vector<Vector3d> points;
  for (int index = 0; index < 20'010; ++index) {
    points.emplace_back(random.uniform(0, 0.5), random.uniform(0, 0.5), index < 20'000 ? 0.1 : 32.1);
  }
  PointStore store;
  store.add_registered(points);
  store.finish();
  int high = 0;
  const auto count = [&](const Vector3d& at, const auto&, const auto&) { high += static_cast<int>(at.z() > 30); };
  measurement::for_each_placed(store, {measurement::PlacedFrame{}}, count);
  CHECK(high == 10);
}
