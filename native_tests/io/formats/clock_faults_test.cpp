#include <algorithm>
#include <functional>

#include "formats/helpers.hpp"
#include "simulation/simulate.hpp"

using namespace stemslam;

namespace {

struct StemRow {
  std::size_t frame;
  Eigen::Vector3d stem;
};

constexpr std::size_t drive_frames = 40;

std::vector<StemRow> rows_of_drive(Planting planting = Planting::natural) {
  const Run run =
      simulate({.frames = drive_frames, .planting = planting, .gait = Gait::steady, .length = 8, .range = 20}).run;
  std::vector<StemRow> rows;
  for (std::size_t frame = 0; frame < run.frames.size(); ++frame) {
    for (const Eigen::Vector3d& stem : run.frames[frame].stems) rows.push_back({frame, stem});
  }
  return rows;
}

Run read_stamped(const std::vector<StemRow>& rows, const std::function<std::size_t(std::size_t)>& stamp,
                 const std::string& column = "time") {
  std::string text = column + ",x,y\n";
  for (const StemRow& row : rows)
    text += joined({std::to_string(stamp(row.frame)), fixed(row.stem.x(), 3), fixed(row.stem.y(), 3)}, ",") + '\n';
  return read_bytes(text);
}

std::vector<std::size_t> stems_a_frame(const Run& run) {
  std::vector<std::size_t> sizes;
  for (const Frame& frame : run.frames) sizes.push_back(frame.stems.size());
  return sizes;
}

}  // namespace

TEST_CASE("a clock that restarts or steps back merges no frames") {
  using Stamp = std::function<std::size_t(std::size_t)>;
  const Stamp stamp = GENERATE(
      as<Stamp>(), [](std::size_t frame) { return frame % 20; }, [](std::size_t frame) { return frame % 10; },
      [](std::size_t frame) { return frame < 25 ? frame : frame - 2; },
      [](std::size_t frame) { return frame < 25 ? 2 * frame : 2 * frame - 15; },
      [](std::size_t frame) { return frame < 25 ? frame + 1000 : frame - 25; });
  const std::vector<StemRow> rows = rows_of_drive();
  const Run run = read_stamped(rows, stamp, GENERATE("time", "frame"));
  CHECK(stems_a_frame(run) == stems_a_frame(read_stamped(rows, std::identity())));
  CHECK_THAT(remarks(run), Contains("restarts or steps back"));
}

TEST_CASE("rows that are merely out of order are sorted") {
  using Rank = std::function<double(const StemRow&)>;
  const Rank rank = GENERATE(
      as<Rank>(), [](const StemRow& row) { return std::fmod(1e4 * row.stem.x(), 1); },
      [](const StemRow& row) { return -static_cast<double>(row.frame); },
      [](const StemRow& row) { return static_cast<double>(row.frame * 17 % drive_frames); },
      [](const StemRow& row) { return row.stem.y() > 0 ? 1.0 : 0.0; },
      [](const StemRow& row) { return row.frame < 20 ? 1.0 : 0.0; },
      [](const StemRow& row) { return row.frame == 10 ? 12.5 : static_cast<double>(row.frame); },
      [](const StemRow& row) { return row.frame == 10 && row.stem.y() > 0 ? 11.5 : static_cast<double>(row.frame); });
  std::vector<StemRow> rows = rows_of_drive();
  const Run sorted = read_stamped(rows, std::identity());
  std::stable_sort(rows.begin(), rows.end(), [&](const StemRow& a, const StemRow& b) { return rank(a) < rank(b); });
  const Run run = read_stamped(rows, std::identity());
  CHECK(stems_a_frame(run) == stems_a_frame(sorted));
  CHECK(run.warnings.empty());
}

TEST_CASE("frames that share a rounded stamp are parted where their stems repeat") {
  const std::vector<StemRow> rows = rows_of_drive(GENERATE(Planting::natural, Planting::clustered, Planting::rows));
  const Run exact = read_stamped(rows, std::identity());
  CHECK(exact.warnings.empty());
  const std::size_t frames_a_tick = GENERATE(2, 10, 100);
  const Run run = read_stamped(rows, [&](std::size_t frame) { return frame / frames_a_tick; });
  CHECK_THAT(remarks(run), Contains("seem to be rounded"));
  CHECK(run.frames.size() == Approx(drive_frames).margin(1));
  const std::vector<std::size_t> sizes = stems_a_frame(run);
  const std::vector<std::size_t> true_sizes = stems_a_frame(exact);
  CHECK(*std::max_element(sizes.begin(), sizes.end()) < 2 * *std::max_element(true_sizes.begin(), true_sizes.end()));
  const auto falls = [](const Frame& a, const Frame& b) { return a.time >= b.time; };
  CHECK(std::adjacent_find(run.frames.begin(), run.frames.end(), falls) == run.frames.end());
}
