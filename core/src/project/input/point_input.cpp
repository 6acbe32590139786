#include "input/point_input.hpp"

#include "input/cloud_kind.hpp"
#include "measurement/measure.hpp"
#include "support/text.hpp"

namespace stemslam {

PointInput::PointInput(Reading& reading, const SweepObserver& observer, std::function<void(Frame)> on_frame)
    : reading_(reading), observer_(observer), on_frame_(std::move(on_frame)) {
  SweepStage::PointSink keep_points;
  if (!reading.live()) keep_points = [this](const DeskewedSweep& sweep) { keep_points_of(sweep); };
  sweeps_.emplace(
      reading.settings().up, observer.threads, [this](DeskewedSweep sweep) { take(std::move(sweep)); }, keep_points);
}

void PointInput::push(const Sweep& cloud, const FrameOrigin& origin) {
  constexpr std::size_t enough_to_tell = 1000;  // points
  clouds_ += origin.continued ? 0 : 1;
  certain_sweeps_ = certain_sweeps_ || origin.sweep;
  last_.number = cloud.number;
  last_.time = cloud.time;
  if (!registered_ && (cloud.points.size() >= enough_to_tell || origin.registered))
    registered_ = is_registered(cloud, origin);
  if (registered_.value_or(false)) {
    pool_waiting_sweeps();
    store_->add_registered(cloud.points);
    return;
  }
  sweeps_->push(cloud);
  if (sweeps_->shows_registered_sweeps()) {
    registered_ = true;
    pool_waiting_sweeps();
  }
}

void PointInput::keep_points_of(const DeskewedSweep& sweep) {
  const ScanMatch& scan = *sweep.frame.scan;
  if (scan.matched) {
    if (std::exchange(piece_, scan.piece) != scan.piece) store_->finish();
    store_->add_sweep(frames_, scan.odometry_from_sensor, sweep.points);
  }
  ++frames_;
}

void PointInput::take(DeskewedSweep sweep) {
  if (observer_.sweep) observer_.sweep(sweep.frame, sweep.points);
  on_frame_(std::move(sweep.frame));
}

void PointInput::pool_waiting_sweeps() {
  if (!sweeps_) return;
  const std::deque<RawSweep> waiting = sweeps_->waiting();
  sweeps_.reset();
  store_ = std::make_shared<PointStore>();
  for (const RawSweep& sweep : waiting) {
    std::vector<Vector3d> points;
    points.reserve(sweep.points.size());
    for (const Vector3f& point : sweep.points) points.emplace_back(point.cast<double>());
    store_->add_registered(points);
  }
}

void PointInput::finish(Run& run) {
  if (sweeps_ && clouds_ == 1 && !certain_sweeps_ && is_lone_plot(sweeps_->waiting().front().points))
    pool_waiting_sweeps();
  if (sweeps_) {
    reading_.note("the frames are raw sweeps, so stems are detected in them first");
    sweeps_->finish();
    const Run remarks = sweeps_->remarks();
    for (const std::string& note : remarks.notes) reading_.note(note);
    for (const std::string& warning : remarks.warnings) reading_.warn(warning);
    store_->finish();
  } else {
    reading_.note(clouds_ == 1 ? "the points are a registered cloud, which is measured as it is and gives no path"
                               : "the " + counted(clouds_, "cloud") +
                                     " are registered already, so they are pooled as they are and give no path");
    Frame frame = stems_of_registered(*store_, observer_.threads);
    frame.number = last_.number;
    frame.time = last_.time;
    on_frame_(std::move(frame));
  }
  run.registered = !sweeps_;
  if (!reading_.live()) run.points = store_;
}

}  // namespace stemslam
