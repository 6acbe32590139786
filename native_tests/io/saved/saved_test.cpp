#include "stemslam/saved.hpp"

#include <catch2/catch.hpp>
#include <fstream>
#include <sstream>

#include "formats/binary.hpp"
#include "simulation/simulate.hpp"
#include "stemslam/cloud.hpp"
#include "stemslam/locate.hpp"
#include "stemslam/project.hpp"
#include "stemslam/thinning.hpp"
#include "support/crc32.hpp"

using namespace stemslam;

namespace {

std::string stored_file(const std::string& name) {
  std::ostringstream bytes;
  bytes << std::ifstream(STEMSLAM_SOURCE_DIR "/native_tests/fixtures/" + name, std::ios::binary).rdbuf();
  return bytes.str();
}

SavedResult opened(const std::string& bytes) { return open_result(source_from_bytes("old.stemslam", bytes)); }

std::string exported(const SavedResult& result, Export what) {
  std::ostringstream text;
  write_export(text, what, result.run, result.map, result.placement);
  return text.str();
}

SavedResult placed_drive() {
  SavedResult result;
  result.run = simulate({.frames = 40, .gait = Gait::steady, .length = 12, .range = 15, .wheel_odometry = true}).run;
  result.map = map_run(result.run, {.min_dbh = 0.07});
  result.placement.placed = true;
  result.placement.world_from_map =
      Eigen::Translation3d(385000, 6785000, 0) * Eigen::AngleAxisd(1, Eigen::Vector3d::UnitZ());
  result.placement.crs = "EPSG:3067";
  return result;
}

/// Gives every section the checksum of what it now holds.
void repair_checksums(std::string& bytes) {
  constexpr std::size_t head = 12;
  for (std::size_t at = head, length = 0; at + head <= bytes.size(); at += head + length) {
    length = load<std::uint32_t>(bytes, at + 4);
    if (length > bytes.size()) return;
    std::string checksum;
    store(checksum, crc32_of(bytes.substr(at + head, length), crc32_of(bytes.substr(at, 4))));
    bytes.replace(at + 8, 4, checksum);
  }
}

}  // namespace

TEST_CASE("a saved result opens as it was, and saves to the same bytes") {
  const SavedResult made = placed_drive();
  const std::string bytes = save_result(made.run, made.map, made.placement);
  REQUIRE(is_saved_result(bytes.substr(0, 8)));
  const SavedResult again = opened(bytes);
  for (const Export what : {Export::trees_csv, Export::path_csv, Export::survey_json}) {
    CHECK(exported(again, what) == exported(made, what));
  }
  CHECK(
      again.run.frames.back().prior->odometry_from_sensor.isApprox(made.run.frames.back().prior->odometry_from_sensor));
  CHECK(save_result(again.run, again.map, again.placement) == bytes);
}

TEST_CASE("a saved result serves as a stored map and as a visit, in its real coordinates") {
  const SavedResult made = placed_drive();
  const std::string bytes = save_result(made.run, made.map, made.placement);
  const Location location = Locator(read_stem_map(source_from_bytes("-", bytes))).find(made.run.frames[20]);
  const Eigen::Vector3d real = made.placement.world_from_map * made.map.frames[20].map_from_sensor.translation();
  CHECK((location.map_from_sensor.translation() - real).head<2>().norm() < 0.1);

  const Comparison both = compare_visits(read_run({source_from_bytes("-", bytes)}), made.run);
  const Placement carried = carried_placement(made, both.run, both.map);
  REQUIRE(carried.placed);
  CHECK(carried.crs == "EPSG:3067");
  CHECK((carried.world_from_map * both.map.frames[60].map_from_sensor.translation() - real).head<2>().norm() < 0.05);
}

TEST_CASE("files of version 1 keep opening") {
  const SavedResult comparison = opened(stored_file("version_1.stemslam"));
  CHECK(comparison.run.run_starts == std::vector<std::size_t>{8});
  CHECK(comparison.placement.placed);
  std::istringstream changes(changes_csv(comparison.map, comparison.changes, comparison.placement));
  std::string first_columns;
  for (std::string line; std::getline(changes, line);)
    first_columns += line.substr(0, line.rfind(',', line.rfind(',') - 1)) + '\n';
  CHECK(first_columns == stored_file("version_1_changes.csv"));

  const SavedResult plot = opened(stored_file("version_1_cloud.stemslam"));
  CHECK(plot.run.registered);
  REQUIRE(plot.map.trees.size() == 2);
  for (const Tree& tree : plot.map.trees) CHECK(*tree.dbh == Approx(0.3).margin(0.01));
  CHECK(sample_cloud(plot.map, 100'000).points.size() > 1000);
}

TEST_CASE("a project of version 1 keeps its decisions") {
  const Project project = Project::open(source_from_bytes("old.stemslam", stored_file("version_1_project.stemslam")));
  CHECK(project.settings().pairs == 7);
  CHECK(project.settings().min_dbh == 0.1);
  CHECK(project.read_settings().dbh_unit == DiameterUnit::m);
  CHECK(project.limits().max_intensity == 5);
  CHECK(project.reference().value().points.size() == 3);
  CHECK(project.named_crs().epsg == 3067);
  CHECK(project.changes().size() == project.map().trees.size());
  CHECK(project.located().size() == 8);
}

TEST_CASE("a damaged file is refused by name, and an unknown section is skipped") {
  const std::string bytes = stored_file("version_1.stemslam");
  for (std::size_t at = 0; at < bytes.size(); at += 1 + at / 8) {
    std::string damaged = bytes;
    damaged[at] ^= 0x10;
    CHECK_THROWS_WITH(opened(damaged), Catch::Contains("old.stemslam"));
    CHECK_THROWS_AS(opened(bytes.substr(0, at)), InputError);
  }
  std::string later = bytes;
  later[8] = 2;
  CHECK_THROWS_WITH(opened(later), Catch::Contains("version 2"));
  std::string extended = bytes;
  extended.insert(12, std::string("next\1\0\0\0crc!?", 13));
  repair_checksums(extended);
  CHECK(opened(extended).map.trees.size() == opened(bytes).map.trees.size());
}

TEST_CASE("bytes that pass their checksums are refused or can be exported") {
  const std::string bytes = stored_file(GENERATE("version_1.stemslam", "version_1_project.stemslam"));
  Random random(1);
  int refused = 0;
  for (int trial = 0; trial < 300; ++trial) {
    std::string damaged = bytes;
    damaged[static_cast<std::size_t>(random.uniform(12, static_cast<double>(bytes.size())))] =
        static_cast<char>(static_cast<int>(random.uniform(-128, 128)));
    repair_checksums(damaged);
    try {
      const SavedResult result = opened(damaged);
      const std::string files = exported(result, Export::survey_json) + exported(result, Export::detections_ply) +
                                report_json(result.run, result.map) +
                                thinning_json(report_thinning(result.run, result.map));
      CHECK(files.size() > 1000);
      CHECK(!Project::open(source_from_bytes("old.stemslam", damaged)).messages().empty());
    } catch (const InputError&) {
      ++refused;
    }
  }
  CHECK(refused > 10);
}
