#include "scan_matching/sweep_registration.hpp"

#include <cmath>

#include "scan_matching/rigid_equations.hpp"
#include "support/statistics.hpp"

namespace stemslam {
namespace {

/// H x = -b. Every Jacobian here is a multiple of the identity on each of a few blocks.
struct NormalEquations {
  struct Term {
    MotionBlock block;
    double factor;
  };
  using Terms = std::initializer_list<Term>;

  void add(Terms rows, Terms columns, const Matrix3d& information) {
    for (const Term& row : rows) {
      for (const Term& column : columns)
        hessian.block<3, 3>(row.block, column.block) += row.factor * column.factor * information;
    }
  }
  void add(Terms rows, const Vector3d& weighted_residual) {
    for (const Term& row : rows) gradient.segment<3>(row.block) += row.factor * weighted_residual;
  }

  MotionMatrix hessian = MotionMatrix::Zero();
  MotionVector gradient = MotionVector::Zero();
};

/// Calls `visit(phase, lever, surface, residuals)` for each point that falls on a surface.
template <class Visit>
void for_correspondences(std::span<const TimedPoint> points, const LocalMap& map, bool coarse,
                         const SweepMotion& motion, Visit visit) {
  const Vector3d origin = motion.middle.translation();
  const Deskewer deskew(motion, shift_pose(-origin));
  const VoxelMap& voxels = coarse ? map.coarse : map.fine;
  constexpr std::size_t batch = 32;  // points whose voxels are fetched from memory together
  std::array<Vector3f, batch> levers;
  std::array<Vector3d, batch> places;
  std::array<VoxelMap::Address, batch> addresses;
  for (std::size_t first = 0; first < points.size(); first += batch) {
    const std::size_t count = std::min(batch, points.size() - first);
    for (std::size_t at = 0; at < count; ++at) {
      const Deskewer::Step& step = deskew.step_at(points[first + at].phase);
      levers[at] = step.rotation * points[first + at].position;
      places[at] = origin + (levers[at] + step.translation).cast<double>();
      addresses[at] = voxels.address_of(places[at]);
    }
    for (std::size_t at = 0; at < count; ++at) {
      VoxelMap::Correspondence match = voxels.find(addresses[at]);
      if (match.surface == nullptr && !coarse) match = map.coarse.find(map.coarse.address_of(places[at]));
      if (match.surface == nullptr || match.surface->shape == VoxelMap::Shape::scattered) continue;
      if (match.surface->depth > 0)
        match.offset.head<2>() += match.surface->depth * VoxelMap::view_along(levers[at]) - match.surface->push;
      const auto& normals = match.surface->normals;
      visit(points[first + at].phase, levers[at], *match.surface,
            Eigen::Vector2f(normals[0].dot(match.offset), normals[1].dot(match.offset)));
    }
  }
}

struct Level {
  bool coarse;
  std::size_t points;
  float kernel;  ///< the Cauchy loss's scale, in standard deviations
  int most_steps;
  double settled;  ///< m that a step moves a point at 10 m
};

void add_points(NormalEquations& equations, std::span<const TimedPoint> points, const LocalMap& map, const Level& level,
                const SweepMotion& motion) {
  constexpr int slices = 16;
  constexpr float independent_share = 0.3F;  // the points of one voxel share its errors
  std::array<RigidEquations, slices> by_time;
  const auto add = [&](float phase, const Vector3f& lever, const VoxelMap::Surface& surface,
                       const Eigen::Vector2f& residuals) {
    const float weight = independent_share / (1 + residuals.squaredNorm() / square(level.kernel));
    RigidEquations& slice = by_time[std::min(slices - 1, static_cast<int>(phase * slices))];
    slice.add(lever, surface.normals[0], residuals[0], weight);
    if (surface.shape == VoxelMap::Shape::upright) slice.add(lever, surface.normals[1], residuals[1], weight);
  };
  for_correspondences(points.first(std::min(points.size(), level.points)), map, level.coarse, motion, add);
  for (int slice = 0; slice < slices; ++slice) {
    const double t = ((slice + 0.5) / slices - 0.5) * motion.duration;
    const NormalEquations::Terms shift{{position, 1}, {velocity, t}};
    const NormalEquations::Terms rotation{{orientation, 1}, {angular_velocity, t}, {angular_acceleration, t * t / 2}};
    const Matrix6 hessian = by_time[slice].hessian();
    const Vector6 gradient = by_time[slice].gradient();
    equations.add(shift, shift, hessian.block<3, 3>(0, 0));
    equations.add(shift, rotation, hessian.block<3, 3>(0, 3));
    equations.add(rotation, shift, hessian.block<3, 3>(3, 0));
    equations.add(rotation, rotation, hessian.block<3, 3>(3, 3));
    equations.add(shift, Vector3d(gradient.head<3>()));
    equations.add(rotation, Vector3d(gradient.tail<3>()));
  }
}

/// With a Cauchy weight, so that a jolt or a wrong stamp does not bend the sweep.
void add_prior(NormalEquations& equations, const MotionMatrix& information, const MotionVector& residual) {
  constexpr double usual_cost = 60;
  const MotionVector pull = information.lazyProduct(residual);
  const double weight = 1 / (1 + residual.dot(pull) / usual_cost);
  equations.hessian += weight * information;
  equations.gradient += weight * pull;
}

/// m, about how far a step moves a point at 10 m.
double size_of_step(const MotionVector& step, double duration) {
  const double t = duration / 4;
  return step.segment<3>(position).norm() + t * step.segment<3>(velocity).norm() +
         10 * (step.segment<3>(orientation).norm() + t * step.segment<3>(angular_velocity).norm());
}

}  // namespace

void LocalMap::insert(std::span<const TimedPoint> points, const SweepMotion& motion) {
  const Vector3d origin = motion.middle.translation();
  const Deskewer deskew(motion, shift_pose(-origin));
  std::vector<Vector3f> placed;
  placed.reserve(points.size());
  for (const TimedPoint& point : points) placed.push_back(deskew(point));
  fine.insert(placed, origin);
  placed.resize(placed.size() / 2);
  coarse.insert(placed, origin);
}

MotionEstimate register_sweep(std::span<const TimedPoint> points, const LocalMap& map, const MotionEstimate& prior,
                              const SweepMotion& start) {
  constexpr std::array<Level, 2> levels{{{true, 1200, 3, 15, 0.06}, {false, 3000, 1.5F, 10, 0.008}}};
  const MotionMatrix information = inverse_of(prior.covariance);
  SweepMotion motion = start;
  NormalEquations equations;
  for (const Level& level : levels) {
    for (int iteration = 0; iteration < level.most_steps; ++iteration) {
      equations = {};
      add_points(equations, points, map, level, motion);
      add_prior(equations, information, motion_difference(prior.motion, motion));
      const MotionVector step = solve_for(equations.hessian, -equations.gradient);
      motion = motion_after_step(motion, step);
      if (size_of_step(step, motion.duration) < level.settled) break;
    }
  }
  return {motion, inverse_of(equations.hessian)};
}

SweepScore score_sweep(std::span<const TimedPoint> points, const LocalMap& map, const SweepMotion& motion) {
  constexpr std::size_t most_points = 3000;
  constexpr float nearness = 0.04F;     // m
  constexpr float slope_noise = 0.06F;  // of a ground voxel; less slope than this does not hold the sensor sideways
  points = points.first(std::min(points.size(), most_points));
  SweepScore score;
  RigidEquations rigid;
  const auto add = [&](float /*phase*/, const Vector3f& lever, const VoxelMap::Surface& surface,
                       const Eigen::Vector2f& residuals) {
    const float weight = 1 / (1 + residuals.squaredNorm() / 2);
    Vector3f normal = surface.normals[0];
    const double near = 1 / square(1 + square(residuals[0] / nearness) / normal.squaredNorm());
    score.all += near / static_cast<double>(points.size());
    if (surface.shape == VoxelMap::Shape::upright) {
      score.upright += near / static_cast<double>(points.size());
      rigid.add(lever, surface.normals[1], 0, weight);
    } else {
      normal.head<2>() *= std::max(0.0F, 1 - slope_noise * std::abs(normal.z()) / (normal.head<2>().norm() + 1e-9F));
    }
    rigid.add(lever, normal, 0, weight);
  };
  for_correspondences(points, map, false, motion, add);
  score.hessian = rigid.hessian();
  return score;
}

SweepFit fit_sweep(std::span<const TimedPoint> points, const LocalMap& map, const MotionEstimate& prior,
                   const SweepMotion& start) {
  MotionEstimate estimate = register_sweep(points, map, prior, start);
  const SweepScore score = score_sweep(points, map, estimate.motion);
  return {std::move(estimate), score};
}

}  // namespace stemslam
