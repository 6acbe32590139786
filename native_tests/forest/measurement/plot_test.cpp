#include <catch2/catch.hpp>

#include "inventory/stand_table.hpp"
#include "measurement/scenes.hpp"
#include "measurement/stem_fit.hpp"

using namespace stemslam;
using testing::nearest_tree;
using testing::Plot;

namespace {

Tree listed_at(const Plot& plot, const Vector2d& place, int observations) {
  return {0, plot.ground(place) + Vector3d(0, 0, 1.3), observations, 0, 0.15};
}

}  // namespace

TEST_CASE("stems from 5 cm to 2 m are measured in projected coordinates, and a bush is not listed") {
  Plot plot({385'000, 6'700'000, 120});
  const std::vector<std::array<double, 5>> stems{{1, 1, 0.05, 0, 6.3}, {4, 1, 0.3, 0.25, 6.3}, {8, 1, 0.4, 0, 2.8},
                                                 {4, 7, 2, 0, 6.3},    {8, 5, 0.2, 0, 6.3},    {8.25, 5, 0.2, 0, 6.3}};
  for (const auto& [x, y, dbh, lean, arc] : stems) plot.add_stem({x, y}, dbh, lean, arc);
  plot.add_bush({1, 4});
  const MapResult map = map_registered(plot.run(), {});
  CHECK(map.trees.size() == stems.size());
  for (const auto& [x, y, dbh, lean, arc] : stems) {
    CAPTURE(dbh);
    const Vector3d breast = plot.ground({x, y}) + 1.3 * Vector3d(0, lean, 1);
    const Tree& tree = nearest_tree(map, breast);
    CHECK((tree.position - breast).norm() < 0.04);
    CHECK(tree.dbh.value() == Approx(dbh).margin(0.005));
    CHECK(tree.measured->lean.y() == Approx(lean).margin(0.01));
    const StemSection& top = tree.measured->stem_curve.back();
    CHECK(top.height == 6);
    CHECK(top.diameter == Approx(dbh * (1 - 0.04 * 4.7)).margin(2 * top.uncertainty));
  }
}

TEST_CASE("three stems on one circle are not taken for a fourth") {
  Plot plot;
  for (const double bearing : {0.0, 2.1, 4.2})
    plot.add_stem({5 + 0.6 * std::cos(bearing), 5 + 0.6 * std::sin(bearing)}, 0.12);
  const MapResult map = map_registered(plot.run(), {});
  REQUIRE(map.trees.size() == 3);
  for (const Tree& tree : map.trees) CHECK(tree.dbh.value() == Approx(0.12).margin(0.005));
}

TEST_CASE("a thin stem seen from one side is measured from a guess that is far too thick") {
  Plot plot;
  plot.add_stem({5, 5}, 0.08, 0, 3);
  plot.add_stem({2, 2}, 0.3);
  const Run run = plot.run();
  const measurement::PlacedCloud cloud(*run.points, {measurement::PlacedFrame{}});
  Workers workers(1);
  const measurement::FittedStem stem =
      fit_stem(cloud, fit_terrain(cloud, workers), plot.ground({5, 5}), {{0, -0.17F, 1.3F}, 0.2F});
  CHECK(stem.fit.cone.radius == Approx(0.04).margin(0.004));
}

TEST_CASE("the terrain passes under bushes and over false returns") {
  Plot plot;
  plot.add_stem({2, 2}, 0.3);
  plot.add_bush({6, 6});
  for (const double x : {1.1, 4.2, 7.7}) plot.points.push_back(plot.ground({x, 4}) - Vector3d(0, 0, 3));
  const MapResult map = map_registered(plot.run(), {});
  for (const Vector2d& place : {Vector2d(6, 6), Vector2d(4.2, 4), Vector2d(2, 2), Vector2d(9.9, 0.1)}) {
    CHECK(map.cloud->terrain->height(place).value() == Approx(plot.ground(place).z()).margin(0.03));
  }
}

TEST_CASE("a cloud without stems is refused as airborne") {
  Plot plot;
  for (int left = 2000; left > 0; --left) {
    plot.points.emplace_back(plot.random.uniform(0, 10), plot.random.uniform(0, 10), plot.random.uniform(8, 20));
  }
  CHECK_THROWS_WITH(plot.run(), Catch::Contains("airborne"));
  for (int index = 0; index < 20'000; ++index) plot.points.emplace_back(4 * (index % 150), 4 * (index / 150), 0);
  CHECK_THROWS_WITH(plot.run(), Catch::Contains("airborne") && Catch::Contains("ha"));
  plot.points.clear();
  CHECK_THROWS_AS(plot.run(), InputError);
}

TEST_CASE("the points drop a bush, merge a duplicate and add a stem, and spare what a table lists") {
  Plot plot;
  for (const double x : {2, 5, 8}) plot.add_stem({x, 2}, 0.3);
  plot.add_bush({5, 7});
  plot.add_bush({8, 7});
  Run run = plot.run();
  run.frames.resize(2);
  run.frames[0].stems.resize(4);
  run.frames[1].stems.resize(1);
  run.run_starts = {1};
  MapResult map;
  map.frames.assign(2, {Pose::Identity(), FrameStatus::tracked});
  map.trees = {listed_at(plot, {5, 7}, 9), listed_at(plot, {2.1, 2}, 3), listed_at(plot, {2, 2.03}, 20),
               listed_at(plot, {5, 2}, 5), listed_at(plot, {8, 7}, 1)};
  map.trees[2].felled_frame = 1;
  map.tree_of_detection = {0, 1, 2, 3, 4};
  Workers workers(1);
  measure_forest(run, map, workers);

  REQUIRE(map.trees.size() == 4);
  CHECK(map.tree_of_detection == std::vector{-1, 0, 0, 1, 2});
  CHECK(map.trees[0].observations == 23);
  CHECK(map.trees[0].felled_frame == 1);
  CHECK(map.trees[0].dbh.value() == Approx(0.3).margin(0.005));
  CHECK(map.trees[2].dbh == 0.15);
  CHECK(map.trees[3].id == 3);
  CHECK(map.trees[3].position.x() == Approx(8).margin(0.01));
}

TEST_CASE("a plot's stand table has its area, and counts the standing trees above the threshold") {
  Plot plot({0.2, 0.3, 0}, 12);
  plot.add_stem({2, 2}, 0.06);
  plot.add_stem({5, 2}, 0.2);
  plot.add_stem({5, 8}, 0.4);
  plot.add_stem({9, 8}, 0.3);
  const Run run = plot.run();
  MapResult map = map_registered(run, {.min_dbh = 0.07});
  map.trees[nearest_tree(map, plot.ground({9, 8})).id].felled_frame = 0;
  const Inventory inventory = take_inventory(run, map);
  CHECK(inventory.hectares == Approx(0.0144).epsilon(0.03));
  CHECK(inventory.stems == 2);
  CHECK(inventory.mean_dbh.value() == Approx(0.3).margin(0.003));
  CHECK(inventory.weighted_mean_dbh.value() == Approx(0.36).margin(0.003));
  mark_counted(run, map);
  for (const Tree& tree : map.trees) CHECK(tree.counted == (tree.position.x() > 4 && tree.position.x() < 6));
}
