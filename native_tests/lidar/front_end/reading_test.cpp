#include "front_end/recordings.hpp"
#include "simulation/samples.hpp"
#include "stemslam/map.hpp"
#include "stemslam/stream.hpp"

using namespace stemslam;

TEST_CASE("reading sweeps gives a frame for each and counts them, with the same map on any number of threads") {
  std::vector<std::pair<std::size_t, std::size_t>> progress;
  const auto trees_on = [&](int threads) {
    progress.clear();
    const auto count = [&](std::size_t read, std::size_t expected) {
      progress.emplace_back(read, expected);
      return true;
    };
    const Run run = read_run(sweep_files(short_walk), {}, {.progress = count, .threads = threads});
    REQUIRE(run.frames.size() == 30);
    return trees_csv(map_run(run, {.threads = threads}));
  };
  CHECK(trees_on(1) == trees_on(2));
  CHECK(progress.at(11) == std::pair<std::size_t, std::size_t>(12, 30));
  CHECK_THROWS_AS(
      read_run(sweep_files(short_walk), {}, {.progress = [](std::size_t read, std::size_t) { return read < 3; }}),
      Cancelled);
}

TEST_CASE("sweeps that another SLAM has registered are pooled as they are") {
  ScanSettings settings = short_walk;
  settings.skewed = false;
  settings.speed = 5;
  settings.sweeps = 16;
  settings.range = 15;
  ScanSimulator simulator(settings);
  const Pose map_from_world =
      shift_pose(Vector3d(GENERATE(0.0, 900.0), 0, 0) - simulator.world_from_sensor(0).translation());
  std::vector<Source> files;
  for (std::int64_t number = 0; number < settings.sweeps; ++number) {
    Sweep sweep = simulator.sweep(number);
    for (Vector3d& point : sweep.points) point = map_from_world * (simulator.world_from_sensor(*sweep.time) * point);
    files.push_back(source_from_bytes(sweep_file_name(number), binary_pcd(sweep)));
  }
  const Run run = read_run(std::move(files));
  CHECK(run.registered);
  CHECK_THAT(joined(run.notes, "\n"), Contains("16 clouds are registered already"));
  const MapResult map = map_run(run);
  const std::vector<StemShape> stems = simulator.stems_near({0, 0}, 30);
  const auto in_place = std::count_if(map.trees.begin(), map.trees.end(), [&](const Tree& tree) {
    return std::any_of(stems.begin(), stems.end(), [&](const StemShape& stem) {
      return (tree.position - map_from_world * stem.centre_at(1.3)).head<2>().norm() < 0.3;
    });
  });
  CHECK(in_place > 20);
  CHECK(10 * in_place > 9 * std::ssize(map.trees));
}

TEST_CASE("a hanging sensor's frames stay the right way up across the link") {
  ScanSettings settings = short_walk;
  settings.mount_roll = 180;
  settings.sweeps = 20;
  Packer packer({.thinning = 0});
  std::string stream;
  for (const Frame& frame : Tracked(settings).run.frames) stream += joined(packer.push(frame).packets, "");
  stream += joined(packer.finish(), "");
  const MapResult map = map_run(read_run({source_from_bytes("run.stems", stream)}));
  CHECK(map.frames.at(10).map_from_sensor(2, 2) < -0.9);
}

TEST_CASE("a lone sweep is measured where it stands") {
  ScanSettings settings = short_walk;
  settings.sweeps = 1;
  settings.beams = 64;
  settings.rays = 60'000;
  settings.mount_roll = GENERATE(0, 180);
  const Run run = read_run(sweep_files(settings));
  CHECK_FALSE(run.registered);
  const MapResult map = map_run(run);
  REQUIRE(map.trees.size() > 10);
  CHECK(map.frames.at(0).map_from_sensor(2, 2) * (settings.mount_roll == 0 ? 1 : -1) > 0.9);
  const auto unassigned = std::count(map.tree_of_detection.begin(), map.tree_of_detection.end(), -1);
  CHECK(2 * (std::ssize(map.tree_of_detection) - unassigned) > std::ssize(map.trees));
}

TEST_CASE("a lone sweep without stems is no map") {
  Run run = read_run(sweep_files({.sweeps = 1, .density = 0, .undergrowth = 0}));
  run.frames.at(0).stems.emplace_back(5, 0, 0);  // a false detection, which the points do not bear out
  CHECK_THROWS_WITH(map_run(run), Contains("single sweep") && Contains("no stem"));
}

TEST_CASE("measuring a plot cloud tells its progress and can be cancelled") {
  ScanSimulator simulator({.sweeps = 1, .beams = 64, .rays = 60'000, .skewed = false});
  Sweep cloud = simulator.sweep(0);
  for (Vector3d& point : cloud.points) point = simulator.world_from_sensor(0) * point + Vector3d(900, 0, 0);
  std::vector<double> shares;
  const auto read_until = [&](double limit) {
    const auto measuring = [&](double share) { return shares.emplace_back(share) <= limit; };
    return read_run({source_from_bytes("plot.pcd", binary_pcd(cloud))}, {}, {.measuring = measuring});
  };
  CHECK(read_until(1).registered);
  CHECK(std::is_sorted(shares.begin(), shares.end()));
  CHECK(shares.size() > 3);
  CHECK(shares.back() == 1);
  CHECK_THROWS_AS(read_until(0.2), Cancelled);
  CHECK(shares.back() <= 0.5);
}
