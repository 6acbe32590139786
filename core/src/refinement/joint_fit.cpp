#include "refinement/joint_fit.hpp"

#include "map/pieces.hpp"
#include "refinement/motion_model.hpp"
#include "refinement/preconditioner.hpp"
#include "refinement/relocation.hpp"
#include "support/statistics.hpp"

namespace stemslam {
namespace {

/// Preconditioned conjugate gradients.
Steps solve(const StemTerms& stems, const PoseTerms& poses, const Preconditioner& precondition) {
  constexpr int most_iterations = 50;
  constexpr double tolerance = 0.02;
  constexpr double negligible = 1e-3;  // of the cost, in squared standard deviations
  Steps residual = -stems.gradient() - poses.gradient;
  Steps steps = Steps::Zero(residual.size());
  Steps direction = precondition(residual);
  double remaining = residual.dot(direction);
  const double enough = std::max(negligible, square(tolerance) * remaining);
  for (int iteration = 0; iteration < most_iterations && remaining > enough; ++iteration) {
    const Steps pushed = stems * direction + poses.normal * direction;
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

/// Gauss-Newton steps with the associations fixed and the weights renewed.
void fit_round(const Recording& recording, Path& path, StemMap& map, const NoiseModel& noise, const MotionModel& motion,
               Workers& workers) {
  constexpr int steps_a_round = 2;
  std::optional<Preconditioner> preconditioner;
  for (int step = 0; step < steps_a_round; ++step) {
    const StemTerms stems(recording.frames, path, map, noise, workers);
    const PoseTerms poses = motion.linearise(path);
    if (!preconditioner) preconditioner.emplace(stems, poses.normal, path, 0.4 * recording.stand.range);
    const Steps steps = solve(stems, poses, *preconditioner);
    stems.move_stems(steps, map);
    for (std::size_t frame = 0; frame < path.size(); ++frame) {
      path[frame].map_from_sensor = nudged(path[frame].map_from_sensor, step_of(steps, frame));
    }
  }
}

}  // namespace

double fit_jointly(const Recording& recording, Path& path, double noise, Workers& workers,
                   const Progress& after_round) {
  // Early rounds gather stems more widely than their noise, to draw together passes that are still apart.
  constexpr std::array<double, 3> widening{1.6, 1.25, 1};
  const int fewest = path.size() < 10 ? 2 : 3;
  const MotionModel motion(recording, path);
  for (std::size_t round = 0; round < widening.size(); ++round) {
    const auto associate = [&] { return find_stems(recording.frames, path, widening[round] * noise, fewest, workers); };
    StemMap map = associate();
    if (map.stems.empty()) break;
    if (round == 1 && relocate_frames(recording, path, map, noise, workers)) map = associate();
    const NoiseModel model(recording, path, map);
    fit_round(recording, path, map, model, motion, workers);
    noise = model.horizontal();
    place_guessed(recording, path, map, noise, workers);
    arrange_pieces(path, recording.upright, recording.stand.range);
    if (round + 1 < widening.size()) after_round(static_cast<double>(round + 1) / widening.size());
  }
  return noise;
}

}  // namespace stemslam
