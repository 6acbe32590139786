#include "formats/helpers.hpp"
#include "link/envelope.hpp"
#include "link/payload.hpp"
#include "support/crc32.hpp"
#include "support/random.hpp"

using namespace stemslam;

namespace {

constexpr double resolution = 0.01;

/// Frames 0, 10, 20 ... and the closing packet.
std::vector<std::string> packets(int frames, std::uint32_t recording = 7) {
  std::vector<std::string> list;
  for (int index = 0; index < frames; ++index) {
    const Prior odometry{Eigen::Translation3d(index, -2, 0.5) * Eigen::Quaterniond(0.6, 0, 0, 0.8), index / 2};
    const Frame frame{10 * index, 0.5 + index, {{3, 4.75, -1}, {-1.5, 2.25, 0.5}}, {NAN, 0.312}, odometry};
    list.push_back(wrap_packet(encode_payload({recording, list.size(), frame}, resolution)));
  }
  list.push_back(wrap_packet(encode_payload({recording, list.size(), std::nullopt}, resolution)));
  return list;
}

Run read_packets(const std::vector<std::string>& list) { return read_bytes(joined(list, ""), "pipe"); }

std::vector<std::int64_t> numbers(const Run& run) {
  std::vector<std::int64_t> list;
  for (const Frame& frame : run.frames) list.push_back(frame.number);
  return list;
}

using Numbers = std::vector<std::int64_t>;

}  // namespace

TEST_CASE("the checksum is the usual CRC-32, whole or in parts") {
  CHECK(crc32_of("123456789") == 0xCBF43926);
  CHECK(crc32_of("6789", crc32_of("12345")) == 0xCBF43926);
  CHECK(crc32_of(std::string(32, '\xFF')) == 0xFF6CAB0B);
}

TEST_CASE("version 1 is pinned by its fixture") {
  const Run run = read_fixture("version_1.stems");
  CHECK(spelled(run) ==
        "0@0.5: -1.5 2.25 0.5 d0.312, 3 4.75 -1; 10@1.5: -1.5 2.25 0.5 d0.312, 3 4.75 -1; 20@2.5: -1.5 2.25 0.5 "
        "d0.312, 3 4.75 -1");
  const Prior prior = run.frames.at(2).prior.value();
  CHECK((prior.odometry_from_sensor * Eigen::Vector3d(1, 0, 0)).isApprox(Eigen::Vector3d(1.72, -1.04, 0.5), 1e-5));
  CHECK(prior.piece == 1);
  CHECK(run.warnings.empty());
  CHECK(joined(packets(3), "") == fixture("version_1.stems"));
}

TEST_CASE("any frame comes back to within half a step") {
  Random random(1);
  for (int trial = 0; trial < 60; ++trial) {
    const Eigen::Vector3d centre = trial % 2 == 0 ? Eigen::Vector3d(650000, 7020000, 100) : Eigen::Vector3d::Zero();
    const double step = trial % 3 == 0 ? 0.001 : 0.02;
    Frame frame;
    frame.number = -trial;
    const Pose pose(Eigen::Translation3d(-centre) * Eigen::AngleAxisd(trial, Eigen::Vector3d(1, 2, 2) / 3));
    frame.prior = Prior{pose, 0};
    for (double x = -40; std::ssize(frame.stems) < trial; x += random.uniform(0.1, 2)) {
      frame.stems.emplace_back(
          centre + Eigen::Vector3d(x, random.normal(trial == 7 ? 1e7 : 20), trial % 4 == 1 ? 0 : random.normal()));
    }
    const Frame back = decode_payload(encode_payload({1, 2, frame}, step)).value().frame.value();
    REQUIRE(back.stems.size() == frame.stems.size());
    CHECK((back.number == frame.number && !back.time && back.dbh.empty()));
    for (std::size_t index = 0; index < back.stems.size(); ++index) {
      REQUIRE((back.prior->odometry_from_sensor * frame.stems[index] - pose * frame.stems[index]).norm() < 0.002);
      const Eigen::Array3d error = (back.stems[index] - frame.stems[index]).array().abs() / step;
      REQUIRE((error < Eigen::Array3d(0.5001, 0.5001, 1.0001)).all());
    }
  }
}

TEST_CASE("lost, repeated and reordered packets cost only themselves") {
  const auto sent = packets(7);
  const std::vector<std::string> received{sent[4], sent[1], sent[7], sent[1], sent[6], sent[5]};
  const Run run = read_packets(received);
  CHECK(numbers(run) == Numbers{10, 40, 50, 60});
  CHECK(run.warnings == std::vector<std::string>{"lost 3 packets: 0 (at the start), 2-3 (after frame 10)"});
  CHECK_THAT(remarks(run), Contains("1 repeated packet") && Contains("3 late packets"));

  Run live;
  read_frames({source_from_bytes("pipe", joined(received, ""))},
              [&](Frame frame) { live.frames.push_back(std::move(frame)); });
  CHECK(numbers(live) == numbers(run));
}

TEST_CASE("damage to any byte costs its packet alone") {
  const auto sent = packets(3);
  const std::size_t hit = GENERATE(0, 1);
  for (std::size_t at = 0; at < sent[hit].size(); ++at) {
    auto received = sent;
    received[hit][at] ^= 0x10;
    const Run run = read_packets(received);
    REQUIRE(numbers(run) == Numbers{hit == 0 ? 10 : 0, 20});
    REQUIRE_THAT(remarks(run), Contains("skipped damaged data") && Contains("lost 1 packet: " + std::to_string(hit)));
  }
}

TEST_CASE("a packet that is cut costs itself alone, in the middle or at the end") {
  auto sent = packets(3);
  sent[1].resize(GENERATE(2, 9, 20));
  CHECK(numbers(read_packets(sent)) == Numbers{0, 20});
  CHECK_THAT(remarks(read_packets({sent[0], sent[1]})), Contains("cut short") && Contains("nothing follows packet 0"));
}

TEST_CASE("a stream may be spread over files") {
  const auto sent = packets(2);
  const Run run = read_run({source_from_bytes("1.stems", sent[2] + sent[1]), source_from_bytes("2.stems", ""),
                            source_from_bytes("3.stems", sent[0])});
  CHECK(numbers(run) == Numbers{0, 10});
  CHECK(run.warnings.empty());
}

TEST_CASE("a second recording is kept apart from the first") {
  const Run run = read_packets({joined(packets(2, 9), ""), joined(packets(2, 8), "")});
  CHECK(numbers(run) == Numbers{0, 10, 11, 21});
  CHECK(run.frames.at(1).prior->piece != run.frames.at(2).prior->piece);
}

TEST_CASE("an unknown version is refused") {
  CHECK_THROWS_WITH(read_packets({packets(1)[0], wrap_packet("new", 2)}),
                    Contains("pipe: the stream has .stems version 2"));
  CHECK_THROWS_WITH(read_packets({"\x89STM\3 and anything"}), Contains("version 3"));
}
