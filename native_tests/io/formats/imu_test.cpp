#include "formats/sweeps.hpp"
#include "formats/tables/imu_table.hpp"
#include "stemslam/topics.hpp"

using namespace stemslam;

namespace {

/// ROS 1 messages in an MCAP file without chunks or an index.
struct McapWriter {
  std::string bytes = "\x89MCAP0\r\n";
  std::map<std::string, std::uint16_t> channels;

  template <class... Numbers>
  static std::string packed(Numbers... numbers) {
    std::string out;
    (store(out, numbers), ...);
    return out;
  }
  static std::string text(const std::string& letters) {
    return packed(static_cast<std::uint32_t>(letters.size())) + letters;
  }
  static std::string header(std::uint32_t second, const std::string& frame) {
    return packed(0U, second, 0U) + text(frame);
  }

  void record(char op, const std::string& body) { bytes += op + packed(std::uint64_t{body.size()}) + body; }
  void message(const std::string& topic, const std::string& type, std::uint32_t second, const std::string& body) {
    const auto [channel, is_new] = channels.try_emplace(topic, channels.size() + 1);
    const std::string id = packed(channel->second);
    if (is_new) record(3, id + text(type) + text("ros1msg") + text(""));
    if (is_new) record(4, id + id + text(topic) + text("ros1") + text(""));
    record(5, id + packed(0U, std::uint64_t{second} * 1'000'000'000, std::uint64_t{0}) + body);
  }

  void cloud(std::uint32_t second, const std::string& frame) {
    std::string body = header(second, frame) + packed(1U, 1U, 4U);
    for (const std::uint32_t field : {0, 1, 2, 3})
      body += text({"xyzt"[field]}) + packed(4 * field, std::uint8_t{7}, 1U);
    message("/front/points", "sensor_msgs/PointCloud2", second,
            body + packed(std::uint8_t{0}, 16U, 16U, 16U, 5.0F, 0.0F, 0.0F, 0.0F, std::uint8_t{1}));
  }
  void imu(const std::string& topic, std::uint32_t second, double rate) {
    const std::string covariance(72, '\0');
    message(topic, "sensor_msgs/Imu", second,
            header(second, "imu") + packed(0.0, 0.0, 0.0, 1.0) + covariance + packed(rate, 0.0, 0.0) + covariance +
                packed(0.0, 0.0, 9.8) + covariance);
  }
  /// A half turn about z, 1 m behind.
  void link(const std::string& child) {
    message("/tf_static", "tf2_msgs/TFMessage", 1,
            packed(1U) + header(1, "front") + text(child) + packed(-1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0));
  }

  [[nodiscard]] Source source() const {
    return source_from_bytes("in.mcap", bytes + '\x0F' + packed(std::uint64_t{4}, 0U));
  }
};

}  // namespace

TEST_CASE("a bag's IMU is the one named most like its lidar, with its mounting from the transforms") {
  McapWriter bag;
  for (const std::uint32_t second : {1, 2}) {
    bag.imu("/base/imu", second, 7);
    bag.imu("/front/imu", second, second);
    bag.cloud(second, "front");
    bag.link("imu");
  }
  const Sweeps read = sweeps_of({bag.source()});
  REQUIRE(read.imu.size() == 2);
  CHECK(read.imu[1].time == 2);
  CHECK(read.imu[1].angular_velocity == Eigen::Vector3d(2, 0, 0));
  CHECK(read.imu[1].acceleration == Eigen::Vector3d(0, 0, 9.8));
  CHECK((read.mount.lidar_from_imu.value() * Eigen::Vector3d(1, 0, 0)).isApprox(Eigen::Vector3d(-2, 0, 0)));
  CHECK_THAT(read.notes, Contains("--imu-topic would take another IMU: /base/imu"));

  CHECK(sweeps_of({bag.source()}, ReadSettings{.imu_topic = "base/imu"}).imu.at(0).angular_velocity.x() == 7);
  CHECK(sweeps_of({bag.source()}, ReadSettings{.no_imu = true}).imu.empty());
  CHECK_THROWS_AS(sweeps_of({bag.source()}, ReadSettings{.imu_topic = "/none"}), TopicError);
}

TEST_CASE("two lidars on one topic are joined by their transforms, or refused by name") {
  McapWriter bag;
  const bool linked = GENERATE(true, false);
  if (linked) bag.link("rear");
  bag.cloud(1, "front");
  bag.cloud(2, "rear");
  if (linked) {
    CHECK(spelled(sweeps_of({bag.source()})) == "1: 5 0 0 at 0; 2: -6 0 0 at 0");
  } else {
    CHECK_THROWS_WITH(sweeps_of({bag.source()}), Contains("\"front\" and \"rear\"") && Contains("/tf_static"));
  }
}

TEST_CASE("an IMU table is read under the usual names, as far as it is asked for") {
  const std::string header =
      GENERATE("time,wx,wy,wz,ax,ay,az\n", "", "t,gyro_x [rad/s],gyro_y [rad/s],gyro_z [rad/s],acc_x,acc_y,acc_z\n",
               "timestamp,angular_velocity.x,angular_velocity.y,angular_velocity.z,linear_acceleration.x,linear_"
               "acceleration.y,linear_acceleration.z\n");
  ImuTable table(source_from_bytes("imu.csv", header + "1.5,1,2,3,4,5,6\n1.6,nan,0,0,0,0,0\n1.7,7,0,0,0,0,9\n"));
  const ImuSample first = table.next_until(1.65).value();
  CHECK(first.time == 1.5);
  CHECK(first.angular_velocity == Eigen::Vector3d(1, 2, 3));
  CHECK(first.acceleration == Eigen::Vector3d(4, 5, 6));
  CHECK_FALSE(table.next_until(1.65));
  CHECK(table.next_until(2).value().angular_velocity.x() == 7);
  CHECK_FALSE(table.next_until(2));
}

TEST_CASE("a bad IMU table is refused with its line") {
  const auto read = [](const std::string& text) {
    ImuTable table(source_from_bytes("imu.csv", text));
    while (table.next_until(100)) continue;
  };
  CHECK_THROWS_WITH(read(""), Contains("imu.csv") && Contains("empty"));
  CHECK_THROWS_WITH(read("time,x,y,z\n1,2,3,4\n"), Contains("needs the columns time, wx"));
  CHECK_THROWS_WITH(read("time,wx,wy,wz\n2,0,0,0\n1,0,0,0\n"), Contains("line 3") && Contains("earlier"));
}
