#include "odometry/frame_selection.hpp"

#include <algorithm>

namespace stemslam {
namespace {

constexpr double lever = 4;            // m; a turn counts as the way that it moves a point this far out
constexpr double ample_stems = 100;    // frames with fewer cost less and each pin the pose less, so more are kept
constexpr double weak_share = 0.7;     // of the usual overlap
constexpr double overlap_memory = 20;  // frames
constexpr int most_skipped = 50;       // a machine at work in one place still shows that it is there, and fells trees

}  // namespace

double FrameSelection::novelty(const Pose& map_from_sensor, std::size_t stems) const {
  const Pose motion = kept_->map_from_sensor.inverse() * map_from_sensor;
  const double way = motion.translation().norm() + lever * Eigen::AngleAxisd(motion.linear()).angle();
  return way / (spacing_ * std::clamp(static_cast<double>(stems) / ample_stems, 0.1, 1.0));
}

Selection FrameSelection::select(const OdometryStep& step, std::size_t stems) {
  const bool tracked = step.status == FrameStatus::tracked;
  const bool strong = tracked && step.overlap >= weak_share * usual_overlap_;
  // Where the prior carries a frame, its pose is no weaker than the prior, and only its place decides.
  const bool weak = !strong && step.status != FrameStatus::carried && stems > 0;
  const bool breaks = !kept_ || step.piece != kept_->piece || step.status == FrameStatus::recovered;
  if (tracked) usual_overlap_ += (step.overlap - usual_overlap_) / overlap_memory;

  Selection selection;
  // The last good view before trouble is the best one to match across it.
  selection.previous = was_strong_ && (breaks || step.status == FrameStatus::guessed);
  selection.current =
      breaks || weak || spacing_ == 0 || skipped_ >= most_skipped || novelty(step.map_from_sensor, stems) >= 1;
  was_strong_ = strong;
  skipped_ = selection.current ? 0 : skipped_ + 1;
  if (selection.current) kept_ = step;
  return selection;
}

}  // namespace stemslam
