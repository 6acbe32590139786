// The fixtures hold one drive of three sweeps. The bags were written by ROS's Python rosbag, the MCAP files by
// @mcap/core, the CDR by @foxglove/rosmsg2-serialization and the .db3 files by Python's sqlite3.
#include "formats/bags/bag_tracks.hpp"
#include "formats/sweeps.hpp"
#include "stemslam/topics.hpp"

using namespace stemslam;

namespace {

const std::string drive =
    "100: 1 2 3 at 0, 4 5 -6 at 0.0313, -7 8 9.5 at 0.0625; "
    "100.1: 2 2 3 at 0, 4 6 -6 at 0.0313, -7 8 10.5 at 0.0625; "
    "100.2: 3 2 3 at 0, 4 7 -6 at 0.0313, -7 8 11.5 at 0.0625";

Source piped(const std::string& name) { return {"standard input", stored(name).read}; }

TopicError topic_error(const std::function<void()>& read) {
  try {
    read();
  } catch (const TopicError& error) {
    return error;
  }
  throw std::logic_error("no topic was asked for");
}

}  // namespace

TEST_CASE("every container gives the same sweeps, stored or piped") {
  // Their clouds are organised or not, padded, of both byte orders, and mark no return by NaN or by zeros.
  const std::string name = GENERATE("plain.bag", "lz4.bag", "bzip2.bag", "plain.mcap", "zstd.mcap", "ros1_lz4.mcap",
                                    "livox_unchunked.mcap", "plain.db3", "zstd_messages.db3", "packets_and_points.bag");
  CAPTURE(name);
  const Sweeps sweeps = sweeps_of({stored(name)});
  CHECK(spelled(sweeps) == drive);
  CHECK(sweeps.warnings.empty());
  CHECK(spelled(sweeps_of({piped(name)})) == drive);
}

TEST_CASE("a ROS 2 folder is read, also when its files are compressed") {
  const std::string name = GENERATE("plain.db3", "whole.db3.zstd", "whole.mcap.zstd");
  const Sweeps sweeps = sweeps_of({source_from_bytes("metadata.yaml", "rosbag2_bagfile_information:"), stored(name)});
  CHECK(spelled(sweeps) == drive);
  CHECK(sweeps.warnings.empty());
  CHECK_THAT(sweeps_of({stored(name), source_from_bytes("plain.db3-wal", "pages")}).warnings,
             Contains("was not closed"));
}

TEST_CASE("the parts of a split recording are one recording") {
  const std::vector<Source> parts{source_from_bytes("part_10.bag.active", fixture("part_10.bag")),
                                  stored("part_2.bag")};
  CHECK(spelled(sweeps_of(parts)) == drive);
  CHECK(read_bag_odometry(parts, {}).poses.at(2).translation().isApprox(Eigen::Vector3d(3, 0.5, 2)));
}

TEST_CASE("several lidar topics, or none, are listed") {
  for (const Source& source : {stored("two_lidars.bag"), piped("two_lidars.bag")}) {
    const TopicError error = topic_error([&] { sweeps_of({source}); });
    CHECK_THAT(error.what(),
               Contains("--topic: /livox/lidar (livox_ros_driver2/CustomMsg), /points (sensor_msgs/PointCloud2)"));
    CHECK(error.wanted() == TopicUse::lidar);
    CHECK(error.topics().at(0).use == TopicUse::lidar);
  }
  CHECK(spelled(sweeps_of({stored("two_lidars.bag")}, "/livox/lidar")) == drive);
  CHECK(spelled(sweeps_of({piped("two_lidars.bag")}, "points")) == drive);
  CHECK_THAT(sweeps_of({stored("packets_and_points.bag")}, "/velodyne_packets").notes, Contains("VLP-16"));
  CHECK_THROWS_WITH(sweeps_of({piped("plain.mcap")}, "/odom"),
                    Contains("no lidar messages on the topic") && Contains("/points"));
  CHECK_THROWS_WITH(read_bag_fixes({stored("velodyne.bag")}, {}),
                    Contains("no GNSS messages") && Contains("/velodyne_packets"));
  CHECK_THROWS_WITH(read_bag_odometry({stored("two_lidars.bag")}, {}), Contains("--odometry-topic: /odom"));
  CHECK(read_bag_odometry({stored("two_lidars.bag")}, {"/wheels", "/points"}).times.size() == 1);
}

TEST_CASE("the index refuses a wrong topic before any message is read") {
  Source source = stored(GENERATE("plain.bag", "zstd.mcap"));
  source.read = [](std::span<char>) -> std::size_t { throw std::logic_error("the messages were read"); };
  CHECK_THROWS_AS(sweeps_of({source}, "/typo"), TopicError);
}

TEST_CASE("a recording that is cut anywhere gives the sweeps before the cut, and says so") {
  const std::string name = GENERATE("plain.bag", "lz4.bag", "bzip2.bag", "plain.mcap", "zstd.mcap", "plain.db3");
  const std::string whole = fixture(name);
  std::size_t partly_read = 0;
  for (std::size_t length = 100; length < whole.size(); length += 61) {
    CAPTURE(name, length);
    try {
      const Sweeps sweeps = sweeps_of({source_from_bytes(name, whole.substr(0, length))});
      if (sweeps.size() == 3) continue;
      CHECK(drive.starts_with(spelled(sweeps)));
      CHECK_THAT(sweeps.warnings, Contains("breaks off"));
      partly_read += sweeps.size();
    } catch (const InputError& error) {
      CHECK_THAT(error.what(), Contains(name));
    }
  }
  CHECK(partly_read > 0);
}

TEST_CASE("a bag that was never closed is read, also if zeros follow") {
  const Sweeps sweeps =
      sweeps_of({source_from_bytes("a.bag", fixture("unclosed.bag") + std::string(GENERATE(0, 4096), '\0'))});
  CHECK(spelled(sweeps) == drive);
  CHECK_THAT(sweeps.warnings, Contains("a.bag breaks off"));
}

TEST_CASE("damage in the middle costs a message or a chunk, and is reported") {
  std::string bag = fixture("plain.bag");
  bag[bag.find("ring") - 5] = '\x7F';  // the number of fields
  const Sweeps without_first = sweeps_of({source_from_bytes("a.bag", bag)});
  CHECK(without_first.size() == 2);
  CHECK_THAT(without_first.warnings, Contains("left out 1 damaged message, the first in a.bag, topic /points"));

  std::string mcap = fixture("plain.mcap");
  mcap[mcap.find("antenna")] = 'A';
  CHECK_THAT(sweeps_of({source_from_bytes("a.mcap", mcap)}).warnings,
             Contains("1 damaged chunk") && Contains("checksum"));
}

TEST_CASE("a length beyond the limits is refused without being read") {
  std::string bag = fixture("plain.bag");
  bag.replace(13, 4, "\xFF\xFF\xFF\x7F");
  CHECK_THROWS_WITH(sweeps_of({source_from_bytes("a.bag", bag)}), Contains("beyond the limit of 4 MiB"));
  CHECK_THROWS_WITH(sweeps_of({source_from_bytes("a.db3", "SQLite format 3" + std::string(999, '\0'))}),
                    Contains("no ROS 2 bag"));
}

TEST_CASE("what a source throws reaches the caller through SQLite") {
  Source source = stored("plain.db3");
  source.read_at = [read_at = source.read_at](std::uint64_t offset, std::span<char> buffer) {
    if (buffer.size() == fixture("plain.db3").size()) throw std::range_error("cancelled");
    return read_at(offset, buffer);
  };
  CHECK_THROWS_AS(sweeps_of({source}), std::range_error);
}

TEST_CASE("odometry and fixes are brought to the lidar by the static transforms") {
  // The lidar is 0.5 m along a mast that stands at (1, 0, 2) and faces left. The antenna is at (0, 0, 3).
  const Source source = stored(GENERATE("lz4.bag", "zstd.mcap", "ros1_lz4.mcap", "plain.db3"));
  const BagOdometry odometry = read_bag_odometry({source}, {});
  CHECK(odometry.times == std::vector{100.0, 100.1, 100.2});
  CHECK(odometry.poses.at(1).translation().isApprox(Eigen::Vector3d(2, 0.5, 2)));
  CHECK(odometry.poses.at(1).linear().col(0).isApprox(Eigen::Vector3d::UnitY()));
  CHECK(odometry.warnings.empty());

  const BagFixes track = read_bag_fixes({source}, {});
  REQUIRE(track.fixes.size() == 2);  // the second of three has no fix
  CHECK(track.fixes[1].latitude == 61.5);
  CHECK(track.fixes[1].longitude == 25.5);
  CHECK(track.fixes[1].height == 120);
  CHECK(track.fixes[1].sigmas.value() == Eigen::Vector3d(2, 3, 4));
  CHECK(track.antenna.value().isApprox(Eigen::Vector3d(-0.5, 1, 1)));

  CHECK_THAT(read_bag_odometry({stored("part_10.bag")}, {}).warnings.at(0), Contains("no static transform leads"));
}
