#include <catch2/catch.hpp>
#include <fstream>
#include <sstream>

#include "formats/byte_reader.hpp"
#include "simulation/samples.hpp"
#include "simulation/simulate.hpp"
#include "stemslam/map.hpp"
#include "stemslam/match.hpp"

using namespace stemslam;

namespace {

std::string stored_sample() {
  std::ostringstream text;
  text << std::ifstream(STEMSLAM_SOURCE_DIR "/data/sample.csv", std::ios::binary).rdbuf();
  return text.str();
}

Pose between(const Pose& from, const Pose& to) { return from.inverse() * to; }

/// m, horizontal, of the pose of frame `last` in frame `first`.
double relative_error(const Simulation& truth, std::size_t first, std::size_t last, const Pose& first_from_last) {
  const Pose right = between(truth.world_from_sensor[first], truth.world_from_sensor[last]);
  return (first_from_last.translation() - right.translation()).head<2>().norm();
}

}  // namespace

TEST_CASE("the stored sample is the simulator's") {
  ByteReader made(sample_files(Sample::drive).at(0));
  const bool same = made.take(1U << 23U) == stored_sample();
  CHECK(same);
}

TEST_CASE("the sample's drift leaves ICP's basin, Go-ICP corrects it, and the map ends right") {
  const Simulation truth = simulate(drifting_drive);
  const Run run = read_run({source_from_bytes("sample.csv", stored_sample())});
  std::vector<Pose> odometry;
  const auto keep_first = [&](const MapState& state) {
    if (odometry.empty()) odometry.assign(state.map_from_sensor.begin(), state.map_from_sensor.end());
  };
  const MapResult result = map_run(run, {}, {.state = keep_first});

  int beyond_icp = 0;
  for (const Correction& kept : result.corrections) {
    if (kept.outcome != Outcome::accepted || kept.matcher != Matcher::go_icp) continue;
    const Match local =
        match_stems(run.frames[kept.last].stems, run.frames[kept.first].stems,
                    {.method = Matcher::icp, .guess = between(odometry[kept.first], odometry[kept.last])});
    if (relative_error(truth, kept.first, kept.last, local.target_from_source) > 0.5) ++beyond_icp;
  }
  CHECK(beyond_icp >= 3);

  const std::size_t last = run.frames.size() - 1;
  CHECK(result.verdict == Verdict::tracked);
  CHECK(relative_error(truth, 0, last, between(odometry[0], odometry[last])) > 2);
  const Pose first_from_last = between(result.frames[0].map_from_sensor, result.frames[last].map_from_sensor);
  CHECK(first_from_last.translation().norm() ==
        Approx((truth.world_from_sensor[last].translation() - truth.world_from_sensor[0].translation()).norm())
            .margin(0.1));
}

TEST_CASE("the samples of a thinning show fewer stems after it") {
  const auto detections = [](Sample sample) {
    std::size_t count = 0;
    for (const Frame& frame : read_run(sample_files(sample)).frames) count += frame.dbh.size();
    return static_cast<double>(count);
  };
  CHECK(detections(Sample::after_thinning) / detections(Sample::before_thinning) == Approx(0.65).margin(0.1));
}
