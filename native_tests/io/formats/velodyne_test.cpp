#include <numbers>

#include "formats/sweeps.hpp"

using namespace stemslam;

namespace {

/// It turns at 10 Hz, and starts looking forward.
struct Velodyne {
  double block_time = 110.592;  ///< us
  int blocks_a_firing = 1;
  char product = '\x22';
  int channel = 0;                ///< the only one with returns: at 5000 steps, and the last of two at 10000
  char last_intensity = 10;       ///< the other return has 50
  std::uint64_t first_stamp = 0;  ///< us

  [[nodiscard]] double microseconds(int packet, int block = 0) const {
    return std::floor((12.0 * packet + block) / blocks_a_firing) * block_time;
  }

  [[nodiscard]] std::string packet(int index) const {
    std::string bytes;
    for (int block = 0; block < 12; ++block) {
      store<std::uint16_t>(bytes, 0xEEFF);
      store(bytes, static_cast<std::uint16_t>(std::lround(0.36 * microseconds(index, block)) % 36000));
      const bool last_return = blocks_a_firing == 2 && block % 2 == 0;
      bytes.append(3 * static_cast<std::size_t>(channel), '\0');
      store<std::uint16_t>(bytes, last_return ? 10000 : 5000);
      bytes += last_return ? last_intensity : '\x32';
      bytes.append(93 - 3 * static_cast<std::size_t>(channel), '\0');
    }
    store(bytes, static_cast<std::uint32_t>((first_stamp + std::llround(microseconds(index))) % 3'600'000'000));
    return bytes + std::string{'\x37', product};
  }

  [[nodiscard]] CaptureWriter capture(int packets, int first = 0) const {
    CaptureWriter writer;
    for (int index = first; index < packets; ++index) writer.add(packet(index), 1e-6 * microseconds(index));
    return writer;
  }
  [[nodiscard]] Sweeps sweeps(int packets) const { return sweeps_of({capture(packets).source()}); }
};

double degrees(double radians) { return radians * 180 / std::numbers::pi; }

}  // namespace

TEST_CASE("a capture is cut into turns behind the sensor, and each point has its time") {
  const int returns = GENERATE(1, 2);
  const Sweeps sweeps = Velodyne{.blocks_a_firing = returns}.sweeps(150 * returns);
  REQUIRE(sweeps.size() == 3);
  const Sweep& turn = sweeps[1];
  CHECK(turn.points.size() == 904);
  CHECK(turn.points.front().x() == Approx(-9.659).margin(0.001));
  CHECK(turn.points[226].y() == Approx(9.659).margin(0.001));  // clockwise from behind is left
  CHECK(turn.time.value() == Approx(1000.1).epsilon(0).margin(0.0002));
  CHECK(turn.point_times.at(226) == Approx(-0.025).margin(0.0002));
  CHECK(turn.point_times.back() == Approx(0.05).margin(0.0002));
}

TEST_CASE("each laser has the elevation and delay of its model, which timing tells and not the product byte") {
  const auto [sensor, z, azimuth] = GENERATE(table<Velodyne, double, double>({
      {{110.592, 1, '\x21', 0}, -2.5882 + 0.0112, 0},
      {{110.592, 1, '\x22', 17}, 0.1745 - 0.0007, 0.2074},
      {{46.08, 1, '\x21', 0}, -5.1004, 0},
      {{46.08, 2, '\0', 31}, 1.8509, 0.1286},
      {{55.296, 1, '\x28', 0}, -8.4524, 1.4},
      {{55.296, 2, '\x28', 29}, 5.1764, -1.4 + 0.1161},
  }));
  const Eigen::Vector3d first = sensor.sweeps(5).at(0).points.at(0);
  CHECK(first.z() == Approx(z).margin(1e-4));
  CHECK(-degrees(std::atan2(first.y(), first.x())) == Approx(azimuth).margin(0.005));
}

TEST_CASE("of dual returns the one with the higher intensity is taken") {
  CHECK(Velodyne{.blocks_a_firing = 2, .last_intensity = 10}.sweeps(5).at(0).points.at(0).norm() ==
        Approx(10).margin(0.01));
  CHECK(Velodyne{.blocks_a_firing = 2, .last_intensity = 90}.sweeps(5).at(0).points.at(0).norm() ==
        Approx(20).margin(0.01));
}

TEST_CASE("what the network and the clocks do to packets leaves the sweeps alone") {
  const Velodyne sensor;
  const std::string plain = spelled(sensor.sweeps(60));
  const auto spelled_with = [&](CaptureWriter writer, const auto& add_more) {
    for (int index = 0; index < 60; ++index) {
      writer.add(sensor.packet(index), 1e-6 * sensor.microseconds(index));
      add_more(writer, index);
    }
    return spelled(sweeps_of({writer.source()}));
  };
  const auto doubled = [&](CaptureWriter& writer, int index) {
    writer.add(sensor.packet(std::max(index - 3, 0)), 0.5);
  };
  CHECK(spelled_with({}, doubled) == plain);
  CHECK(spelled_with({.tags = {'\x88', '\xA8', 0, 1, '\x81', 0, 0, 2}}, [](auto&, int) {}) == plain);
  CHECK(spelled(Velodyne{.first_stamp = 3'599'990'000}.sweeps(60)) == plain);
  CHECK(spelled(sweeps_of({sensor.capture(60, 20).source("a.pcap1"), sensor.capture(20).source("a.pcap")})) == plain);
}

TEST_CASE("two sensors on one address are told apart by their ports or their hardware") {
  const bool by_port = GENERATE(true, false);
  const Velodyne first;
  const Velodyne second{.channel = 5, .first_stamp = 777};
  CaptureWriter writer;
  for (int index = 0; index < 40; ++index) {
    writer.port = by_port && index % 2 == 1 ? 2369 : 2368;
    writer.hardware = !by_port && index % 2 == 1 ? 2 : 1;
    writer.add((index % 2 == 0 ? first : second).packet(index / 2), 1e-6 * first.microseconds(index / 2));
  }
  const Sweeps sweeps = sweeps_of({writer.source()});
  CHECK(spelled(sweeps) == spelled(first.sweeps(20)));
  CHECK_THAT(sweeps.warnings, Contains("several sensors"));
  if (by_port) CHECK(spelled(sweeps_of({writer.source()}, "192.168.1.201:2369")) == spelled(second.sweeps(20)));
  CHECK_THROWS_WITH(sweeps_of({writer.source()}, "/points"), Contains("--topic: 192.168.1.201:2368"));
}

TEST_CASE("other sensors are refused by name") {
  CHECK_THROWS_WITH((Velodyne{110.592, 1, '\x24'}.sweeps(5)), Contains("Puck Hi-Res"));
  CHECK_THROWS_WITH((Velodyne{100, 1, '\x10'}.sweeps(5)), Contains("product byte 16"));
  CHECK_THROWS_WITH(Velodyne{}.sweeps(0), Contains("holds no data packets"));
  const auto [packet, name] = GENERATE(table<std::string, std::string>({
      {Velodyne{}.packet(0).replace(101, 1, "\xDD"), "HDL-64E"},
      {"\xEE\xFF\6\1" + std::string(1076, '\0'), "Hesai"},
      {"\x55\xAA\5\x0A" + std::string(1244, '\0'), "RoboSense"},
      {std::string{0, 0x64, 5} + std::string(1377, '\0'), "Livox"},
  }));
  CaptureWriter writer;
  writer.add(packet, 0);
  CHECK_THROWS_WITH(sweeps_of({writer.source()}), Contains(name) && Contains("record its PointCloud2 topic"));
}

TEST_CASE("a cut record costs only itself") {
  const std::string whole = Velodyne{}.capture(5).bytes;
  const Sweeps sweeps = sweeps_of({source_from_bytes("in.pcap", whole.substr(0, whole.size() - 100))});
  CHECK(sweeps.at(0).points.size() == 4 * 12);
  CHECK_THAT(sweeps.warnings, Contains("breaks off"));
}

TEST_CASE("pcapng and a bag's VelodyneScan read as pcap") {
  const Sweeps classic = sweeps_of({stored("classic.pcap")});
  CHECK(classic.size() == 2);
  CHECK(spelled(sweeps_of({stored("next_generation.pcap")})) == spelled(classic));
  CHECK(spelled(sweeps_of({stored("velodyne.bag")})) == spelled(classic));
}
