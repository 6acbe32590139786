#include "input/record_typer.hpp"

#include <array>

#include "formats/tables/stem_columns.hpp"
#include "front_end/sweep_stage.hpp"
#include "input/cloud_kind.hpp"
#include "stemslam/names.hpp"

namespace stemslam {
namespace {

using Positions = std::variant<Frame, Sweep>;

std::vector<Vector3d>& positions_in(Positions& positions) {
  auto* frame = std::get_if<Frame>(&positions);
  return frame != nullptr ? frame->stems : std::get<Sweep>(positions).points;
}

Frame as_frame(Positions positions) {
  auto* sweep = std::get_if<Sweep>(&positions);
  if (sweep == nullptr) return std::get<Frame>(std::move(positions));
  return {sweep->number, sweep->time, std::move(sweep->points), {}, {}};
}

Sweep as_sweep(Positions positions) {
  auto* frame = std::get_if<Frame>(&positions);
  if (frame == nullptr) return std::get<Sweep>(std::move(positions));
  return {frame->number, frame->time, std::move(frame->stems), {}};
}

/// The parts that a fast driver publishes are too sparse to crowd, but stems have no times within a fraction of a
/// second.
bool is_timed_scan(const Positions& positions) {
  constexpr std::size_t fewest_points = 300;
  const auto* sweep = std::get_if<Sweep>(&positions);
  return sweep != nullptr && sweep->time && sweep->points.size() > fewest_points && RawSweep(*sweep).span > 0;
}

}  // namespace

RecordTyper::RecordTyper(Reading& reading, std::function<void(Record)> on_record)
    : reading_(reading),
      on_record_(std::move(on_record)),
      stems_(reading, on_record_),
      kind_(reading.settings().detect == Detection::always ? Kind::dense : Kind::stems) {}

void RecordTyper::push(Positions positions, Declared declared, const std::string& file) {
  constexpr std::size_t frames_to_judge = 3;  // the first sweep of a recording is often a fragment
  const ReadSettings& settings = reading_.settings();
  if (settings.length_unit != LengthUnit::automatic && !declared.in_metres) {
    reading_.note(std::string("Lengths are read in ") + name_of(settings.length_unit) + ".");
    for (Vector3d& position : positions_in(positions)) position *= metres_in(settings.length_unit);
  }
  const Content content = declared.content;
  if (kind_ == Kind::stems && settings.detect == Detection::automatic && content != Content::stems &&
      (content == Content::sweep || content == Content::cloud_part || is_dense(positions_in(positions)) ||
       is_timed_scan(positions)))
    kind_ = Kind::dense;
  held_.push_back({std::move(positions), declared, file});
  // The first cloud waits, since it is judged otherwise if it stays alone.
  if (++frames_seen_ == 1 && content == Content::unknown) return;
  if (frames_seen_ >= frames_to_judge || has_dense_points() || content == Content::stems) release();
}

void RecordTyper::release() {
  for (; !held_.empty(); held_.pop_front()) {
    auto& [positions, declared, file] = held_.front();
    if (has_dense_points() && (declared.content != Content::stems || reading_.settings().detect == Detection::always)) {
      stems_.release();
      pass_on_dense(as_sweep(std::move(positions)), declared.content);
    } else {
      Frame frame = as_frame(std::move(positions));
      if (!frame.up) frame.up = direction_of(reading_.settings().up);
      stems_.push(std::move(frame), declared.dbh_in_doubt, file);
    }
  }
}

void RecordTyper::pass_on_dense(Sweep cloud, Content content) {
  constexpr std::size_t enough_to_tell = 1000;  // points
  if (kind_ == Kind::dense && (cloud.points.size() >= enough_to_tell || content == Content::cloud))
    kind_ = is_registered(cloud.points, content) ? Kind::plot : Kind::sweeps;
  if (kind_ != Kind::plot) {
    const bool alone = frames_seen_ == 1 && content == Content::unknown;
    if (!alone || !is_lone_plot(RawSweep(cloud).points)) return on_record_(std::move(cloud));
    cloud.points = RawSweep(cloud).positions();
  }
  on_record_(CloudPart{cloud.number, cloud.time, std::move(cloud.points), content != Content::cloud_part});
}

void RecordTyper::finish() {
  release();
  stems_.release();
}

}  // namespace stemslam
