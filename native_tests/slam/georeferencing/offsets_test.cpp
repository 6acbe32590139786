#include <catch2/catch.hpp>

#include "outputs/mapped_drive.hpp"
#include "support/text.hpp"

using namespace stemslam;

namespace {

const MappedDrive& harvester() {
  static const MappedDrive made({.frames = 1000, .density = 100, .length = 120, .range = 15});
  return made;
}

struct Receiver {
  double clock = 0;
  double behind = 0;  ///< m
  double noise = 0;   ///< m
  double memory = 0;  ///< the correlation of one fix's error with the next
  std::uint64_t seed = 1;
};

Reference track_of(const MappedDrive& drive, const Receiver& receiver) {
  Random random(receiver.seed);
  Reference track;
  Eigen::Vector2d error = Eigen::Vector2d::Zero();
  for (std::size_t frame = 0; frame < drive.map.frames.size(); frame += 4) {
    const double fresh = receiver.noise * std::sqrt(frame == 0 ? 1 : 1 - receiver.memory * receiver.memory);
    error = receiver.memory * error + Eigen::Vector2d{random.normal(fresh), random.normal(fresh)};
    const Eigen::Vector3d antenna = drive.map.frames[frame].map_from_sensor * Eigen::Vector3d(-receiver.behind, 0, 0);
    ReferencePoint& fix = track.points.emplace_back(drive.surveyed(antenna, random, 0));
    fix.position += error;
    fix.time = drive.run.frames[frame].stamp() + receiver.clock;
  }
  return track;
}

Placement placed_by(const Reference& track, const MappedDrive& drive = harvester()) {
  return place_map(drive.run, drive.map, track);
}

}  // namespace

TEST_CASE("the offsets of clock and antenna are found where the path shows them") {
  const Receiver receiver = GENERATE(Receiver{90, 0, 0.5}, Receiver{0, 2, 0.05}, Receiver{-36000, 2, 0.05});
  const Placement placement = placed_by(track_of(harvester(), receiver));
  REQUIRE(placement.placed);
  const TrackOffsets& offsets = placement.offsets.value();
  CHECK(offsets.clock_uncertainty.has_value() == (receiver.clock != 0));
  CHECK(std::abs(offsets.clock - receiver.clock) <= 4 * offsets.clock_uncertainty.value_or(0));
  CHECK(offsets.antenna.x() == Approx(-receiver.behind).margin(0.1));
  CHECK(harvester().worst_miss(placement) < 0.2);
}

TEST_CASE("errors that wander are taken for no offset") {
  const Placement placement = placed_by(track_of(harvester(), {0, 0, 1, 0.97, GENERATE(1U, 2U, 3U)}));
  CHECK(placement.offsets.value().clock == 0);
  CHECK(placement.offsets.value().antenna.isZero());
}

TEST_CASE("offsets that are given are used as they are") {
  Reference track = track_of(harvester(), {90, 2});
  track.clock_offset = 90;
  track.antenna = {-2, 0, 0};
  const Placement placement = placed_by(track);
  CHECK(harvester().worst_miss(placement) < 1e-3);
  CHECK_FALSE((placement.offsets.value().clock_uncertainty || placement.offsets.value().antenna_uncertainty));
}

TEST_CASE("a mirror image is not placed by a rough track, whatever its clock") {
  Reference track = track_of(harvester(), {GENERATE(0.0, 90.0), 0, 1.5});
  for (ReferencePoint& fix : track.points) fix.position.y() *= -1;
  CHECK_THAT(placed_by(track).refusal, Catch::Contains("upside down") && Catch::Contains("--up"));
}

TEST_CASE("after a restart of the frames' clock, the stretch on the track's clock places the map") {
  MappedDrive drive = harvester();
  const Reference track = track_of(drive, {});
  for (std::size_t frame = 400; frame < drive.run.frames.size(); ++frame) drive.run.frames[frame].time = frame - 400;
  Reference early = track;
  early.points.resize(100);
  early.clock_offset = 0;
  const Placement placement = placed_by(early, drive);
  CHECK(drive.worst_miss(placement) < 1e-3);
  CHECK_THAT(joined(placement.warnings, "\n"), Catch::Contains("same stamps"));
}
