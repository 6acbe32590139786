#include "refinement/motion_model.hpp"

#include <set>

#include "support/statistics.hpp"

namespace stemslam {
namespace {

bool is_step(const Recording& recording, const Path& path, std::size_t frame) {
  return frame > 0 && frame < path.size() && is_trusted(path[frame - 1]) && is_trusted(path[frame]) &&
         path[frame - 1].piece == path[frame].piece && !recording.starts_run(frame);
}

bool is_between_steps(const Recording& recording, const Path& path, std::size_t frame) {
  return is_step(recording, path, frame) && is_step(recording, path, frame + 1);
}

Vector6 acceleration_at(const Path& path, std::size_t frame) {
  const Pose& pose = path[frame].map_from_sensor;
  return step_between(pose, path[frame + 1].map_from_sensor) - step_between(path[frame - 1].map_from_sensor, pose);
}

/// Gives x and y the size of their joint part. A cost that told them apart would turn the whole map to suit itself.
Vector6 any_heading(Vector6 step) {
  for (const int axis : {0, 3}) step.segment<2>(axis).setConstant(step.segment<2>(axis).norm());
  return step;
}

Vector6 slip_sigmas(const Pose& step) { return Slip::of(step).information().diagonal().cwiseSqrt().cwiseInverse(); }

/// A standard deviation for each axis, from a high quantile: a machine that mostly stands still must be free to move.
Vector6 spread_of(const std::vector<Vector6>& samples, const Vector6& least) {
  constexpr std::size_t fewest = 10;
  constexpr double share = 0.85;
  constexpr double normal_quantile = 1.44;
  if (samples.size() < fewest) return Vector6::Constant(1);
  Vector6 spread;
  std::vector<double> sizes(samples.size());
  for (int axis = 0; axis < 6; ++axis) {
    std::transform(samples.begin(), samples.end(), sizes.begin(),
                   [&](const Vector6& sample) { return std::abs(sample[axis]); });
    spread[axis] = std::max(least[axis], quantile(sizes, share) / normal_quantile);
  }
  return spread;
}

}  // namespace

MotionModel::MotionModel(const Recording& recording, const Path& path) : recording_(recording) {
  std::vector<Vector6> accelerations;
  std::vector<Vector6> slips;
  for (std::size_t frame = 0; frame < path.size(); ++frame) {
    if (!is_step(recording, path, frame) || path[frame].status == FrameStatus::carried) continue;
    if (is_between_steps(recording, path, frame)) accelerations.push_back(any_heading(acceleration_at(path, frame)));
    if (const std::optional<Pose>& prior = recording.prior_steps[frame]; prior && !recording.scan_information[frame]) {
      const Pose unexplained = path[frame].map_from_sensor.inverse() * path[frame - 1].map_from_sensor * *prior;
      slips.emplace_back(step_between(unexplained, Pose::Identity()).cwiseQuotient(slip_sigmas(*prior)));
    }
  }
  acceleration_sigma_ = spread_of(accelerations, (Vector6() << 2e-3, 2e-3, 2e-3, 2e-4, 2e-4, 2e-4).finished());

  slip_ = spread_of(slips, Vector6::Constant(0.1));
}

PoseTerms MotionModel::linearise(const Path& path) const {
  PoseTerms terms(path.size());
  std::set<int> anchored;
  for (std::size_t frame = 0; frame < path.size(); ++frame) {
    const Pose& pose = path[frame].map_from_sensor;
    terms.add_upright(frame, pose, is_trusted(path[frame]) ? recording_.upright[frame] : Upright{});

    if (is_trusted(path[frame]) && anchored.insert(path[frame].piece).second) terms.add_anchor(frame);
    const std::optional<Pose>& prior = recording_.prior_steps[frame];
    if (recording_.scan_information[frame] && is_step(recording_, path, frame)) {
      // The scan matcher has checked its step against the points, so the step takes no robust weight.
      terms.add_link({frame - 1, frame, *prior, *recording_.scan_information[frame]}, path[frame - 1].map_from_sensor,
                     pose, 1);
    } else if (prior && is_step(recording_, path, frame)) {
      const Vector6 sigmas = slip_.cwiseProduct(slip_sigmas(*prior));
      const Link link{frame - 1, frame, *prior, sigmas.cwiseAbs2().cwiseInverse().asDiagonal()};
      const Pose& before = path[frame - 1].map_from_sensor;
      terms.add_link(link, before, pose, link_weight(link.chi_square(before, pose)));
    } else if (is_between_steps(recording_, path, frame)) {
      const Vector6 acceleration = acceleration_at(path, frame);
      const Vector6 weights =
          (acceleration_sigma_.cwiseAbs2() + any_heading(acceleration).cwiseAbs2() / 4).cwiseInverse();
      constexpr std::array<double, 3> second_difference{1, -2, 1};
      for (std::size_t row = 0; row < 3; ++row) {
        step_of(terms.gradient, frame - 1 + row) += second_difference[row] * weights.cwiseProduct(acceleration);
        for (std::size_t column = 0; column <= row; ++column) {
          terms.normal.add(frame - 1 + row, frame - 1 + column,
                           (second_difference[row] * second_difference[column] * weights).asDiagonal());
        }
      }
    }
  }
  return terms;
}

}  // namespace stemslam
