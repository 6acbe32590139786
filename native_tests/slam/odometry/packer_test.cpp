#include "formats/helpers.hpp"
#include "odometry/frame_selection.hpp"
#include "simulation/simulate.hpp"
#include "stemslam/map.hpp"
#include "stemslam/stream.hpp"

using namespace stemslam;

namespace {

OdometryStep tracked_at(double x, double yaw = 0, double overlap = 0.9) {
  OdometryStep step;
  step.map_from_sensor = Eigen::Translation3d(x, 0, 0) * Eigen::AngleAxisd(yaw, Eigen::Vector3d::UnitZ());
  step.status = FrameStatus::tracked;
  step.overlap = overlap;
  return step;
}

/// A row of stems 3 m apart, in the frame of a sensor that took that step.
std::vector<Eigen::Vector3d> view(const OdometryStep& step, int stems = 120, int first = 0) {
  std::vector<Eigen::Vector3d> seen;
  for (int stem = first; stem < first + stems; ++stem)
    seen.push_back(step.map_from_sensor.inverse() * Eigen::Vector3d(3 * stem, 5, 0));
  return seen;
}

/// Of 100 frames, after 100 at rest before the first 120 stems.
int frames_kept(const std::function<OdometryStep(int)>& step_at, int stems = 120, int first = 0) {
  FrameSelection selection(1);
  for (int frame = 0; frame < 100; ++frame) selection.select(tracked_at(0), view(tracked_at(0)));
  int kept = 0;
  for (int frame = 1; frame <= 100; ++frame)
    kept += selection.select(step_at(frame), view(step_at(frame), stems, first)).current ? 1 : 0;
  return kept;
}

std::vector<std::string> pack(const Run& run, const PackSettings& settings = {}) {
  Packer packer(settings);
  std::vector<std::string> packets;
  const auto add = [&](const std::vector<std::string>& more) {
    packets.insert(packets.end(), more.begin(), more.end());
  };
  for (const Frame& frame : run.frames) add(packer.push(frame).packets);
  add(packer.finish());
  return packets;
}

}  // namespace

TEST_CASE("few frames are kept at rest, and more for new stems, travel, turns, sparse frames and weak matches") {
  const auto rest = [](int) { return tracked_at(0); };
  const auto travel = [](int frame) { return tracked_at(0.11 * frame); };
  CHECK(frames_kept(rest) == 2);
  CHECK(frames_kept(rest, 120, 30) == 11);
  CHECK(frames_kept(travel) == 10);
  CHECK(frames_kept(travel, 10) == 100);
  CHECK(frames_kept([](int frame) { return tracked_at(0, 0.1 * frame); }) == 25);
  CHECK(frames_kept([](int frame) { return tracked_at(0, 0, frame % 10 == 0 ? 0.3 : 0.9); }) == 10);
}

TEST_CASE("the frames on both sides of a jump are kept") {
  FrameSelection selection(1);
  for (int frame = 0; frame < 5; ++frame) selection.select(tracked_at(0), view(tracked_at(0)));
  OdometryStep jump = tracked_at(8);
  jump.status = FrameStatus::recovered;
  const Selection chosen = selection.select(jump, view(jump));
  CHECK((chosen.previous && chosen.current));
}

TEST_CASE("a packed drive maps in one piece with a fifth of its packets lost") {
  const Simulation drive = simulate({.frames = 300, .length = 30, .range = 30});
  std::vector<std::string> packets = pack(drive.run);
  CHECK(packets.size() < 200);
  const Run whole = read_bytes(joined(packets, ""), "run.stems");
  CHECK((whole.frames.front().number == 0 && whole.frames.back().number == 299));

  Random random(1);
  std::erase_if(packets, [&](const std::string&) { return random.chance(0.2); });
  random.shuffle(packets);
  const Run run = read_bytes(joined(packets, ""), "run.stems");
  const MapResult result = map_run(run);
  CHECK(result.pieces == 1);
  CHECK_THAT(joined(result.warnings, "\n"), Contains("lost"));
  const auto true_pose = [&](const Frame& frame) {
    return drive.world_from_sensor.at(static_cast<std::size_t>(frame.number));
  };
  const Pose moved = result.frames.front().map_from_sensor.inverse() * result.frames.back().map_from_sensor;
  const Pose truth = true_pose(run.frames.front()).inverse() * true_pose(run.frames.back());
  CHECK((moved.translation() - truth.translation()).head<2>().norm() < 0.1);
}

TEST_CASE("a thinning of 0 sends every frame, and settings out of range are refused") {
  CHECK(pack(simulate({.frames = 10, .length = 1}).run, {.thinning = 0}).size() == 11);
  CHECK_THROWS_AS(Packer({.resolution = 0}), InputError);
  CHECK_THROWS_AS(Packer({.thinning = NAN}), InputError);
}
