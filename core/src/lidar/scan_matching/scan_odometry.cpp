#include "scan_matching/scan_odometry.hpp"

#include <algorithm>

#include "detection/level_stems.hpp"
#include "detection/mounting.hpp"
#include "geometry/level.hpp"
#include "stemslam/match.hpp"
#include "support/statistics.hpp"

namespace stemslam {
namespace {

constexpr double unknown_velocity = 2;  // m/s and rad/s
constexpr double rough_velocity = 0.2;

std::vector<Vector3f> positions_of(std::span<const TimedPoint> points) {
  std::vector<Vector3f> positions;
  positions.reserve(points.size());
  for (const TimedPoint& point : points) positions.push_back(point.position);
  return positions;
}

/// The stems among points whose z is up, about the sensor.
std::vector<Vector3d> stem_positions(std::vector<Vector3f> level_points) {
  std::vector<Vector3d> stems;
  for (const detection::LevelStem& stem : detection::find_level_stems(std::move(level_points)))
    stems.push_back(stem.centre);
  return stems;
}

/// The covariance of a step is that of the points' fit, which does not add up from step to step while the same map is
/// in view, and the map's own drift, which grows with the distance travelled. Both follow the Hessian. Where that
/// leaves a direction open, only the constant velocity holds it.
Matrix6 step_information(const Matrix6& hessian, double travel, double interval) {
  constexpr double fit_share = 0.15;
  constexpr double drift_share = 2;  // a metre
  return hessian / (fit_share + drift_share * travel) + isotropic_information(0.05 + interval, 0.01 + interval / 2);
}

}  // namespace

bool is_covered(std::span<const TimedPoint> points) {
  constexpr int fewest = 200;
  constexpr float near = 2.5F;  // m
  return std::count_if(points.begin(), points.end(),
                       [](const TimedPoint& point) { return point.position.squaredNorm() > square(near); }) < fewest;
}

ScanOdometry::Step ScanOdometry::push(std::span<const TimedPoint> points, double duration, double interval) {
  constexpr double suspect = 0.65;  // of the usual score
  constexpr double hopeless = 0.4;
  constexpr double telling_score = 0.02;  // with less, as in a clearing, the score is mostly chance
  constexpr int patience = 5;             // sweeps
  since_last_ += interval;
  const bool covered = is_covered(points);
  if (!covered && sweeps_in_piece_ == 1 && !(first_motion_ && piece_ == 0))
    estimate_first_velocity(points, since_last_);
  const MotionEstimate prior =
      predict_motion(last_, std::max(0.0, since_last_ - (last_.motion.duration + duration) / 2), duration);
  const SweepMotion& predicted = prior.motion;
  if (covered) return {predicted, std::max(0, piece_)};
  if (piece_ < 0) return start_piece(points, predicted);

  Attempt best = attempt(points, prior);
  // At the edge of a clearing the stems fade too, but their points do not go astray.
  const auto falls_below = [&](double share) {
    return usual_upright_ > telling_score && best.score.upright < share * usual_upright_ &&
           best.score.all < usual_all_ - (1 - share) * usual_upright_ / 2;
  };
  const std::optional<Attempt> other = falls_below(suspect) ? recover(points, duration) : std::nullopt;
  const bool recovered = other && other->score.upright > std::max(1.2 * best.score.upright, usual_upright_ / 4);
  if (recovered) best = *other;
  if (recovered || (best.score.all > telling_score && !falls_below(hopeless))) {
    Step step = accept(points, best, since_last_);
    step.recovered = recovered;
    return step;
  }
  return ++misses_ > patience ? start_piece(points, predicted) : Step{predicted, piece_};
}

ScanOdometry::Step ScanOdometry::start_piece(std::span<const TimedPoint> points, const SweepMotion& predicted) {
  const Vector3d up = detection::find_up(positions_of(points), given_up_);
  const Matrix3d rotation = predicted.middle.linear();
  SweepMotion motion{.middle = make_pose(levelling(rotation * up) * rotation, predicted.middle.translation()),
                     .duration = predicted.duration};
  const bool known = first_motion_ && piece_ < 0;
  if (known) motion = *first_motion_;
  last_ = estimate_about(motion, 0.001, known ? rough_velocity : unknown_velocity);
  map_ = {};
  map_.insert(points, motion);
  first_ = {{points.begin(), points.end()}, motion};
  recent_ = {first_};
  recent_stems_.reset();
  sweeps_in_piece_ = 1;
  misses_ = 0;
  since_last_ = 0;
  // A sweep fits its own map about twice as well as the next one will.
  const SweepScore own = score_sweep(points, map_, motion);
  usual_all_ = own.all / 2;
  usual_upright_ = own.upright / 2;
  return {motion, ++piece_, true};
}

/// The first two sweeps are skewed alike, so they match as they are. That gives the velocity to deskew the first by.
void ScanOdometry::estimate_first_velocity(std::span<const TimedPoint> points, double interval) {
  constexpr double longest_interval = 0.25;  // s
  if (interval > longest_interval || misses_ > 0) return;
  Attempt rigid = attempt(points, estimate_about({.middle = last_.motion.middle}, 1, unknown_velocity));
  if (const std::optional<Attempt> other = recover(points, 0); other && other->score.all > 1.1 * rigid.score.all)
    rigid = *other;
  SweepMotion& first = recent_.front().motion;
  const Vector6 step = step_between(first.middle, rigid.estimate.motion.middle);
  first.velocity = step.head<3>() / interval;
  first.angular_velocity = step.tail<3>() / interval;
  first_.motion = first;
  last_ = estimate_about(first, 0.001, rough_velocity);
  recent_stems_.reset();
  map_ = {};
  map_.insert(recent_.front().points, first);
}

std::optional<SweepMotion> ScanOdometry::first_motion() const {
  if (piece_ != 0 || sweeps_in_piece_ < 2) return std::nullopt;
  return register_sweep(first_.points, map_, estimate_about(first_.motion, 0.1, unknown_velocity / 4)).motion;
}

ScanOdometry::Attempt ScanOdometry::attempt(std::span<const TimedPoint> points, const MotionEstimate& prior) const {
  const MotionEstimate estimate = register_sweep(points, map_, prior);
  return {estimate, score_sweep(points, map_, estimate.motion)};
}

std::optional<ScanOdometry::Attempt> ScanOdometry::recover(std::span<const TimedPoint> points, double duration) {
  const Vector3d centre = recent_.back().motion.middle.translation();
  if (!recent_stems_) {
    std::vector<Vector3f> pooled;
    for (const Matched& sweep : recent_) {
      const Deskewer deskew(sweep.motion, shift_pose(-centre));
      for (const TimedPoint& point : sweep.points) pooled.push_back(deskew(point));
    }
    recent_stems_ = stem_positions(std::move(pooled));
  }
  std::vector<Vector3f> level = positions_of(points);
  const Matrix3d level_from_sensor = levelling(detection::find_up(level, given_up_));
  for (Vector3f& point : level) point = level_from_sensor.cast<float>() * point;
  const Match match = match_stems(stem_positions(std::move(level)), *recent_stems_, {.method = Matcher::pattern});
  if (!match.matched) return std::nullopt;
  const Pose guess = shift_pose(centre) * match.target_from_source * make_pose(level_from_sensor);
  return attempt(points, estimate_about({.middle = guess, .duration = duration}, 0.3, unknown_velocity));
}

ScanOdometry::Step ScanOdometry::accept(std::span<const TimedPoint> points, const Attempt& attempt, double interval) {
  constexpr int pooled_sweeps = 4;
  constexpr int young = 12;  // sweeps
  constexpr std::size_t usual_points = 4000;
  constexpr double memory = 8;         // sweeps
  constexpr double crop_spacing = 20;  // m
  constexpr double map_range = 70;     // m
  const SweepMotion& motion = attempt.estimate.motion;
  const double travel = (motion.middle.translation() - last_.motion.middle.translation()).norm();
  // A young map needs every point, to have surfaces at all.
  map_.insert(sweeps_in_piece_ < young ? points : points.first(std::min(points.size(), usual_points)), motion);
  if ((motion.middle.translation() - cropped_at_).norm() > crop_spacing) {
    cropped_at_ = motion.middle.translation();
    map_.coarse.crop(cropped_at_, map_range);
    map_.fine.crop(cropped_at_, map_range);
  }
  recent_.push_back({{points.begin(), points.end()}, motion});
  if (std::ssize(recent_) > pooled_sweeps) recent_.pop_front();
  // The first sweeps of a piece were deskewed by guesses, which a map without them is rid of.
  if (sweeps_in_piece_ == pooled_sweeps + 1) {
    map_ = {};
    for (const Matched& sweep : recent_) map_.insert(sweep.points, sweep.motion);
  }
  recent_stems_.reset();
  const double gain = 1 / std::min<double>(memory, sweeps_in_piece_++);
  usual_all_ += gain * (attempt.score.all - usual_all_);
  usual_upright_ += gain * (attempt.score.upright - usual_upright_);
  last_ = attempt.estimate;
  misses_ = 0;
  since_last_ = 0;
  return {motion, piece_, true, false, attempt.score.all, step_information(attempt.score.hessian, travel, interval)};
}

}  // namespace stemslam
