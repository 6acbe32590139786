// Block coordinate descent: the cones under fixed sweeps, then each sweep against the fixed cones. A sweep sees dozens
// of stems, so it cannot bend towards any one of them.
#include <Eigen/LU>
#include <algorithm>

#include "measurement/calibration.hpp"
#include "support/statistics.hpp"

namespace stemslam::measurement {
namespace {

constexpr std::size_t points_a_stem = 300;
constexpr float drift_margin = 0.15F;  // m

struct SweepEquations {
  Matrix3d hessian = Matrix3d::Zero();
  Vector3d gradient = Vector3d::Zero();
};

// The step of each sweep in x, y and yaw that brings its points onto the cones.
std::vector<Vector3d> sweep_steps(std::span<const FittedStem> stems, std::span<const std::vector<NearPoint>> points,
                                  std::size_t frames) {
  constexpr double shift_sigma = 0.02;     // m
  constexpr double yaw_sigma = 0.002;      // rad
  constexpr float least_scatter = 0.025F;  // m; a pass that has drifted off a sharp stem must still feel it
  std::vector<SweepEquations> equations(frames);
  for (std::size_t stem = 0; stem < stems.size(); ++stem) {
    Cone cone = stems[stem].fit.cone;
    cone.scatter = std::max(cone.scatter, least_scatter);
    for (const NearPoint& point : points[stem]) {
      const SurfaceResidual residual = surface_residual(cone, point);
      const Vector2d normal = residual.normal.cast<double>();
      const Vector3d row(normal.x(), normal.y(), point.ray.x() * normal.y() - point.ray.y() * normal.x());
      const Vector3d weighted = residual.weight / square(cone.scatter) * row;
      equations[point.frame].hessian += weighted * row.transpose();
      equations[point.frame].gradient -= residual.outside * weighted;
    }
  }
  std::vector<Vector3d> steps;
  for (SweepEquations& sweep : equations) {
    sweep.hessian.diagonal() += Vector3d(shift_sigma, shift_sigma, yaw_sigma).cwiseAbs2().cwiseInverse();
    steps.emplace_back(sweep.hessian.inverse() * sweep.gradient);
  }
  return steps;
}

}  // namespace

void align_sweeps(PlacedCloud& cloud, std::span<FittedStem> stems, Workers& workers) {
  constexpr int rounds = 10;
  // Polyak's heavy ball. An error of the path's scale moves sweeps and stems together, and plain steps undo it slowly.
  constexpr double momentum = 0.7;
  std::vector<std::vector<NearPoint>> points(stems.size());
  workers.run_each(stems.size(), [&](std::size_t index) {
    const FittedStem& stem = stems[index];
    if (stem.evidence < Evidence::likely) return;
    points[index] = points_on(stem.fit.cone, band_points(cloud, stem), band_top, drift_margin, points_a_stem);
    points[index].shrink_to_fit();
  });
  std::vector<Vector3d> steps(cloud.frames().size(), Vector3d::Zero());
  for (int round = 0; round < rounds; ++round) {
    const std::vector<Vector3d> plain_steps = sweep_steps(stems, points, steps.size());
    // The last round lets the sweeps settle.
    const double carried = round + 1 < rounds ? momentum : 0;
    for (std::size_t frame = 0; frame < steps.size(); ++frame) {
      steps[frame] = plain_steps[frame] + carried * steps[frame];
      cloud.adjust(frame, steps[frame]);
    }
    workers.run_each(stems.size(), [&](std::size_t index) {
      if (points[index].empty()) return;
      for (NearPoint& point : points[index]) point.adjust(steps[point.frame].cast<float>());
      stems[index].fit = fit_cone(points[index], stems[index].fit.cone, {}, 1);
    });
  }
}

}  // namespace stemslam::measurement
