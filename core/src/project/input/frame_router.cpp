#include "input/frame_router.hpp"

#include <array>

#include "input/cloud_kind.hpp"
#include "stemslam/names.hpp"

namespace stemslam {
namespace {

using Content = std::variant<Frame, Sweep>;

std::vector<Vector3d>& positions_in(Content& content) {
  auto* frame = std::get_if<Frame>(&content);
  return frame != nullptr ? frame->stems : std::get<Sweep>(content).points;
}

Frame as_frame(Content content) {
  auto* sweep = std::get_if<Sweep>(&content);
  if (sweep == nullptr) return std::get<Frame>(std::move(content));
  return {sweep->number, sweep->time, std::move(sweep->points), {}, {}};
}

Sweep as_sweep(Content content) {
  auto* frame = std::get_if<Frame>(&content);
  if (frame == nullptr) return std::get<Sweep>(std::move(content));
  return {frame->number, frame->time, std::move(frame->stems), {}};
}

double metres_a_length(LengthUnit unit) {
  return std::array{1.0, 1.0, 0.01, 0.001, 0.3048, 1200.0 / 3937}.at(static_cast<std::size_t>(unit));
}

}  // namespace

FrameRouter::FrameRouter(Reading& reading, const SweepObserver& observer, std::function<void(Frame)> on_frame)
    : reading_(reading),
      observer_(observer),
      on_frame_(std::move(on_frame)),
      stems_(reading, on_frame_),
      dense_(reading.settings().detect == Detection::always) {}

void FrameRouter::push(Content content, FrameOrigin origin, const std::string& file) {
  constexpr std::size_t frames_to_judge = 3;  // the first sweep of a recording is often a fragment
  const ReadSettings& settings = reading_.settings();
  if (settings.length_unit != LengthUnit::automatic && !origin.in_metres) {
    reading_.note(std::string("Lengths are read in ") + name_of(settings.length_unit) + ".");
    for (Vector3d& position : positions_in(content)) position *= metres_a_length(settings.length_unit);
  }
  if (!dense_ && settings.detect == Detection::automatic && !origin.stems) {
    dense_ = origin.sweep || origin.continued || is_dense(positions_in(content));
  }
  held_.push_back({std::move(content), origin, file});
  if (++frames_seen_ >= frames_to_judge || dense_ || origin.stems) release();
}

void FrameRouter::release() {
  for (; !held_.empty(); held_.pop_front()) {
    auto& [content, origin, file] = held_.front();
    if (dense_ && (!origin.stems || reading_.settings().detect == Detection::always)) {
      stems_.release();
      if (!points_) points_.emplace(reading_, observer_, on_frame_);
      points_->push(as_sweep(std::move(content)), origin);
    } else {
      Frame frame = as_frame(std::move(content));
      if (!frame.up) frame.up = direction_of(reading_.settings().up);
      stems_.push(std::move(frame), origin.dbh_in_doubt, file);
    }
  }
}

Run FrameRouter::finish() {
  release();
  stems_.release();
  Run with_points;
  if (points_) points_->finish(with_points);
  Run run = reading_.remarks();
  run.points = with_points.points;
  run.registered = with_points.registered;
  return run;
}

}  // namespace stemslam
