// What was measured from points must outlast comparing, joining and saving.
#include <catch2/catch.hpp>
#include <sstream>

#include "measurement/scenes.hpp"
#include "simulation/samples.hpp"
#include "stemslam/project.hpp"

using namespace stemslam;

namespace {

std::string written(const Project& project, const std::string& name) {
  std::ostringstream bytes;
  project.write(name, bytes);
  return bytes.str();
}

Input as_saved(const Project& project) {
  return {{source_from_bytes("a.stemslam", written(project, "result.stemslam"))}};
}

/// 25 stems in UTM coordinates. `growth` is in m, and the middle stem may be missing.
std::shared_ptr<const Run> plot_visit(double growth, bool with_middle) {
  testing::Plot plot({400000, 6800000, 100}, 16);
  Random random(5);
  for (int stem = 0; stem < 25; ++stem) {
    const Vector2d foot(2 + 3 * (stem % 5) + random.uniform(-0.9, 0.9),
                        2 + 3 * std::floor(stem / 5.0) + random.uniform(-0.9, 0.9));
    if (stem != 12 || with_middle) plot.add_stem(foot, 0.2 + 0.004 * stem + growth);
  }
  return std::make_shared<const Run>(plot.run());
}

}  // namespace

TEST_CASE("two plot clouds are compared with their area, their cloud and each visit's diameters") {
  Project first;
  first.add_run(plot_visit(0, true));
  first.update();
  Project both = first;
  if (GENERATE(false, true)) both = Project::open(as_saved(first).files.front());
  both.start_later_visit();
  both.add_run(plot_visit(0.02, false));
  both.update();

  CHECK(both.inventory().hectares == Approx(first.inventory().hectares).epsilon(0.05));
  CHECK(both.inventory().stems == 24);
  REQUIRE(both.changes().size() == 25);
  for (const Tree& tree : both.map().trees) {
    const TreeChange& change = both.changes()[tree.id];
    CHECK(tree.measured);
    CHECK(change.status == (tree.felled_frame ? Change::gone : Change::kept));
    if (!tree.felled_frame) CHECK(change.dbh_after.value() - change.dbh_before.value() == Approx(0.02).margin(0.005));
  }

  both.set_crs(coordinate_system("UTM 35N"));
  const Project again = Project::open(as_saved(both).files.front());
  CHECK(written(again, "cloud.las").find("LASF_Projection") != std::string::npos);
  CHECK(written(again, "trees.geojson").find("[25.1") != std::string::npos);
}

TEST_CASE("two recordings are compared with every tree of each") {
  const ScanSettings walk{.sweeps = 40, .gait = Gait::walker, .speed = 1.5, .rays = 10'000, .range = 30};
  const auto run = std::make_shared<const Run>(read_run(sweep_files(walk)));
  Project project;
  project.add_run(run);
  project.update();
  const std::size_t trees = project.map().trees.size();
  REQUIRE(trees > 20);
  project.start_later_visit();
  project.add_run(run);
  project.update();
  CHECK(project.map().cloud);
  CHECK(project.map().trees.size() >= trees);
  CHECK(project.map().trees.size() <= trees + trees / 10);
  for (const TreeChange& change : project.changes())
    CHECK((change.status == Change::kept || change.status == Change::unsure));
}
