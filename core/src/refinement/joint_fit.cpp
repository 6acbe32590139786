#include "refinement/joint_fit.hpp"

#include "geometry/level.hpp"
#include "map/pieces.hpp"
#include "refinement/motion_model.hpp"
#include "refinement/preconditioner.hpp"
#include "refinement/relocation.hpp"
#include "support/statistics.hpp"

namespace stemslam {
namespace {

/// Preconditioned conjugate gradients; `residual` starts as the right-hand side.
Steps solve(const StemTerms& stems, const PoseTerms& poses, const Preconditioner& precondition, Steps residual,
            Workers& workers) {
  constexpr int most_iterations = 50;
  constexpr double tolerance = 0.04;
  constexpr double negligible = 1e-3;  // of the cost, in squared standard deviations

  Steps steps = Steps::Zero(residual.size());
  Steps direction = precondition(residual);
  double remaining = residual.dot(direction);
  const double enough = std::max(negligible, square(tolerance) * remaining);
  for (int iteration = 0; iteration < most_iterations && remaining > enough; ++iteration) {
    const Steps pushed = stems.times(direction, workers) + poses.normal * direction;
    const double stiffness = direction.dot(pushed);
    if (!(stiffness > 0)) break;
    steps += remaining / stiffness * direction;
    residual -= remaining / stiffness * pushed;
    const Steps eased = precondition(residual);
    const double left = residual.dot(eased);
    direction = eased + left / remaining * direction;
    remaining = left;
  }
  return steps;
}

Cloud lengthened(const Cloud& frame, double length) {
  std::vector<Vector3d> stems;
  stems.reserve(frame.size());
  for (std::size_t stem = 0; stem < frame.size(); ++stem)
    stems.emplace_back(frame[stem] * (1 + length / (frame[stem].norm() + 1e-9)));
  return Cloud(stems);
}

class Fitter {
 public:
  Fitter(const Recording& recording, Path& path, double noise, Workers& workers)
      : recording_(recording),
        path_(path),
        workers_(workers),
        centred_(recording),
        noise_(noise),
        motion_(centred_, path) {}

  /// Gives whether another round is worth its time.
  bool run_round(int round) {
    // The first round gathers stems more widely than their noise, to draw together passes that are still apart.
    constexpr double widening = 1.5;
    constexpr double settled = 0.5;  // of the cost a frame, in squared standard deviations
    associate(round == 1 ? widening : 1);
    if (map_.stems.empty()) return false;
    if (round == 2 && relocate_frames(centred_, path_, map_, noise_, workers_)) {
      associate(1);
      preconditioner_.reset();
    }
    const NoiseModel noise(centred_, path_, map_);
    // The bias is told from small residuals, so it waits for the first step.
    if (round == 1) step(noise, false);
    const double gain = step(noise, true);
    noise_ = noise.horizontal();
    place_guessed(centred_, path_, map_, noise_, workers_);
    if (noise.stem_axis()) turn_upright(*noise.stem_axis());
    arrange_pieces(path_, centred_.upright, recording_.stand.range);
    return round == 1 || gain > settled * static_cast<double>(path_.size());
  }

  JointFit finish() { return {std::move(centred_.frames), noise_, range_bias_}; }

 private:
  void associate(double widening) {
    // The steps move the stems to their means, so a rough mode will do.
    const StemSearch search{widening * noise_, path_.size() < 10 ? 2 : 3, noise_};
    map_ = find_stems(centred_.frames, path_, search, workers_);
  }

  /// Turns every frame's "up" alike, so that on average it points along `axis`.
  void turn_upright(const Vector3d& axis) {
    const Matrix3d turn = levelling(axis).transpose();
    for (std::size_t frame = 0; frame < path_.size(); ++frame) {
      const Matrix3d rotation = path_[frame].map_from_sensor.linear();
      Vector3d& up = centred_.upright[frame].up;
      up = rotation.transpose() * (turn * (rotation * up));
    }
  }

  /// One Gauss-Newton step, with the associations fixed and the weights renewed. Gives the cost that it takes out.
  double step(const NoiseModel& noise, bool with_range_bias) {
    const StemTerms stems(centred_.frames, path_, map_, noise, workers_);
    const PoseTerms poses = motion_.linearise(path_);
    if (!preconditioner_) preconditioner_.emplace(stems, poses.normal, path_, 0.4 * recording_.stand.range, workers_);
    const Steps gradient = stems.gradient() + poses.gradient;
    Steps steps = with_range_bias ? solve_with_range_bias(stems, poses, gradient)
                                  : solve(stems, poses, *preconditioner_, -gradient, workers_);
    const double gain = -steps.dot(gradient);
    stems.move_stems(steps, map_);
    for (std::size_t frame = 0; frame < path_.size(); ++frame) {
      path_[frame].map_from_sensor = nudged(path_[frame].map_from_sensor, step_of(steps, frame));
    }
    return gain;
  }

  /// A stem that is seen from several sides shows the bias. Left in, it would shrink the map along the path.
  Steps solve_with_range_bias(const StemTerms& stems, const PoseTerms& poses, const Steps& gradient) {
    constexpr double prior = 1 / square(0.02);  // 1/m^2; holds it at 0 while the sensor has hardly moved
    const StemTerms::RangeRow row = stems.range_row(centred_.frames);
    std::array<Steps, 2> sides{-gradient, row.coupling};
    workers_.run(sides.size(), [&](std::size_t side) {
      Workers alone(1);
      sides[side] = solve(stems, poses, *preconditioner_, sides[side], alone);
    });
    const Steps& steps = sides[0];
    const Steps& response = sides[1];
    const double change = -(row.gradient + prior * range_bias_ + row.coupling.dot(steps)) /
                          (prior + std::max(0.0, row.own - row.coupling.dot(response)));

    range_bias_ += change;
    workers_.run_each(path_.size(), [&](std::size_t frame) {
      centred_.frames[frame] = lengthened(recording_.frames[frame], range_bias_);
    });
    return steps - change * response;
  }

  const Recording& recording_;
  Path& path_;
  Workers& workers_;
  Recording centred_;  ///< with the range bias taken out, and the latest "up"
  double noise_;
  double range_bias_ = 0;
  MotionModel motion_;
  StemMap map_;
  std::optional<Preconditioner> preconditioner_;
};

}  // namespace

JointFit fit_jointly(const Recording& recording, Path& path, double noise, Workers& workers,
                     const Progress& after_round) {
  constexpr int most_rounds = 4;
  Fitter fitter(recording, path, noise, workers);
  for (int round = 1; fitter.run_round(round) && round < most_rounds; ++round)
    after_round(static_cast<double>(round) / most_rounds);
  return fitter.finish();
}

}  // namespace stemslam
