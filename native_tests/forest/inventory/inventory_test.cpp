#include <catch2/catch.hpp>
#include <numeric>

#include "inventory/coverage.hpp"
#include "outputs/mapped_drive.hpp"

using namespace stemslam;

namespace {

double enclosed_area(const std::vector<std::vector<Eigen::Vector2d>>& outlines) {
  double twice = 0;
  for (const auto& ring : outlines) {
    for (std::size_t at = 1; at < ring.size(); ++at)
      twice += ring[at - 1].x() * ring[at].y() - ring[at].x() * ring[at - 1].y();
  }
  return twice / 2;
}

}  // namespace

TEST_CASE("the inventory agrees with the stand that really grows in its area") {
  const SimulationSettings settings{
      .frames = 400, .density = GENERATE(400.0, 1500.0), .length = 80, .view = GENERATE(70.0, 360.0), .range = 30};
  const MappedDrive drive(settings);
  const Inventory inventory = take_inventory(drive.run, drive.map);
  const std::set<survey::Square> area = survey::well_observed(drive.run, drive.map, std::nullopt);
  double stems = 0;
  double basal = 0;
  for (const Plant& plant : Forest(settings).plants_near({40, 0}, 90)) {
    if (plant.bush || !area.contains(survey::square_of(plant.foot.head<2>()))) continue;
    ++stems;
    basal += std::numbers::pi / 4 * plant.diameter * plant.diameter;
  }
  CHECK(inventory.hectares > 0.1);
  CHECK(inventory.stems_per_hectare == Approx(stems / inventory.hectares).epsilon(0.03));
  CHECK(inventory.basal_area.value() == Approx(basal / inventory.hectares).epsilon(0.05));
  CHECK(std::accumulate(inventory.diameter_classes.begin(), inventory.diameter_classes.end(), 0) == inventory.stems);
  CHECK(enclosed_area(inventory.outlines) == Approx(inventory.hectares * 1e4));
}

TEST_CASE("stems without a diameter count as average ones, and with none there is no basal area") {
  MappedDrive drive;
  for (Tree& tree : drive.map.trees) tree.dbh = tree.id % 2 == 0 ? std::optional(0.15) : std::nullopt;
  const Inventory half = take_inventory(drive.run, drive.map);
  CHECK(half.basal_area.value() == Approx(half.stems_per_hectare * 0.0176715));
  CHECK(half.diameter_classes == std::vector{0, 0, 0, half.measured_stems});
  for (Tree& tree : drive.map.trees) tree.dbh.reset();
  CHECK_FALSE(take_inventory(drive.run, drive.map).basal_area);
}

TEST_CASE("an implausible basal area is flagged") {
  MappedDrive drive;
  CHECK(take_inventory(drive.run, drive.map).warnings.empty());
  for (Tree& tree : drive.map.trees) tree.dbh = 0.6;
  CHECK_THAT(take_inventory(drive.run, drive.map).warnings.at(0), Catch::Contains("diameters"));
}

TEST_CASE("diameters that disagree from frame to frame give a statement and no figure") {
  MappedDrive drive;
  drive.map.settings.min_dbh = 0.2;
  const Inventory sound = take_inventory(drive.run, drive.map);
  CHECK(sound.dbh_refusal.empty());
  for (Frame& frame : drive.run.frames) {
    for (double& dbh : frame.dbh) dbh *= 0.5 + 0.5 * static_cast<double>(frame.number % 3);
  }
  const Inventory scattered = take_inventory(drive.run, drive.map);
  CHECK_THAT(scattered.dbh_refusal, Catch::Contains("scatter"));
  CHECK_FALSE(scattered.basal_area);
  CHECK_FALSE(scattered.weighted_mean_dbh);
  CHECK(scattered.stems > sound.stems);
}

TEST_CASE("a glimpse makes no area") {
  const MappedDrive drive({.frames = 3, .length = 1});
  const Inventory inventory = take_inventory(drive.run, drive.map);
  CHECK(inventory.hectares == 0);
  CHECK(inventory.stems_per_hectare == 0);
}

TEST_CASE("a hole and a square that touches at a corner get rings of their own") {
  const auto outlines = survey::outlines_of({{0, 0}, {1, 0}, {2, 0}, {0, 1}, {2, 1}, {0, 2}, {1, 2}, {2, 2}, {3, 3}});
  REQUIRE(outlines.size() == 3);
  for (const auto& ring : outlines) CHECK(ring.size() == 5);
  CHECK(enclosed_area(outlines) == 9 * 4);
}
