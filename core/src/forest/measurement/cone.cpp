#include "measurement/cone.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cstdint>
#include <utility>

#include "support/statistics.hpp"

namespace stemslam::measurement {
namespace {

// The unknowns: the centre's x and y, the radius, the lean, the taper and the oval.
constexpr int unknowns = 8;
constexpr int radius_index = 2;
using ConeVector = Eigen::Matrix<double, unknowns, 1>;
using ConeMatrix = Eigen::Matrix<double, unknowns, unknowns>;

constexpr float tukey_width = 3.5F;         // standard deviations
constexpr double tukey_variance = 0.71;     // E[w e^2] / E[w] of normal errors at that width
constexpr float least_scatter = 0.004F;     // m
constexpr float least_radius = 0.01F;       // m
constexpr double independent_points = 400;  // at most: bark and bends make more points no better than this many

Vector2f double_angle(const Vector2f& normal) {
  return {square(normal.x()) - square(normal.y()), 2 * normal.x() * normal.y()};
}

struct PointSums {
  ConeMatrix hessian = ConeMatrix::Zero();
  ConeVector gradient = ConeVector::Zero();
  double squares = 0;                             // of the residuals
  ConeVector beam_gradient = ConeVector::Zero();  // of residuals of range (1 - cos incidence)
  double weight = 0;
};

PointSums sum_points(std::span<const NearPoint> points, const Cone& cone) {
  PointSums sums;
  for (const NearPoint& point : points) {
    const auto [outside, normal, weight] = surface_residual(cone, point);
    if (weight == 0) continue;
    const float rise = point.position.z() - cone.centre.z();
    const Vector2f twice = double_angle(normal);
    const ConeVector row(normal.x(), normal.y(), 1, rise * normal.x(), rise * normal.y(), rise, twice.x(), twice.y());
    const float widened = point.ray.norm() + normal.dot(point.ray);
    for (int column = 0; column < unknowns; ++column) {
      const double weighted = weight * row[column];
      for (int line = 0; line < unknowns; ++line) sums.hessian(line, column) += weighted * row[line];
      sums.gradient[column] += weighted * outside;
      sums.beam_gradient[column] += weighted * widened;
    }
    sums.squares += weight * square(outside);
    sums.weight += weight;
  }
  return sums;
}

// The information and the pull of what is known of stems in general: they taper by about a twentieth of their radius
// a metre, and their widest and narrowest diameters differ by some 7 %.
std::pair<ConeVector, ConeVector> shape_prior(const Cone& cone, const ConePrior& prior) {
  constexpr double free = 1;  // m
  const double taper_sigma = 0.002 + 0.04 * cone.radius;
  const double oval_sigma = 0.025 * cone.radius;
  const ConeVector sigmas(free, free, free, prior.lean_sigma, prior.lean_sigma, taper_sigma, oval_sigma, oval_sigma);
  const Vector2f lean = prior.lean - cone.lean;
  const ConeVector to_mean(0, 0, 0, lean.x(), lean.y(), -0.05 * cone.radius - cone.taper, -cone.oval.x(),
                           -cone.oval.y());
  const ConeVector information = sigmas.cwiseAbs2().cwiseInverse();
  return {information, information.cwiseProduct(to_mean)};
}

void take_step(Cone& cone, const ConeVector& full_step) {
  // A short arc can ask for any radius, and the linearisation holds for a part of the present one only.
  const double longest = 0.02 + 0.4 * cone.radius;
  const Eigen::Matrix<float, unknowns, 1> step =
      (full_step * longest / std::max(longest, full_step.head<3>().norm())).cast<float>();
  cone.centre.head<2>() += step.head<2>();
  cone.radius = std::max(least_radius, cone.radius + step[radius_index]);
  cone.lean += step.segment<2>(3);
  cone.taper += step[5];
  cone.oval += step.tail<2>();
}

}  // namespace

int sector_of(const Vector2f& offset) {
  constexpr float tan_of_sector = 0.4142F;
  const float x = std::abs(offset.x());
  const float y = std::abs(offset.y());
  const int in_quadrant = int{y > tan_of_sector * x} + int{y > x} + int{tan_of_sector * y > x};
  const int in_half = offset.x() < 0 ? sectors / 2 - 1 - in_quadrant : in_quadrant;
  return offset.y() < 0 ? sectors - 1 - in_half : in_half;
}

Cone Cone::at(float z) const {
  Cone moved = *this;
  moved.centre += (z - centre.z()) * Vector3f(lean.x(), lean.y(), 1);
  moved.radius = std::max(least_radius, radius_at(z));
  return moved;
}

SurfaceResidual surface_residual(const Cone& cone, const NearPoint& point) {
  const Vector2f offset = cone.offset(point.position);
  const float distance = std::max(1e-6F, offset.norm());
  const float radius = std::max(least_radius, cone.radius_at(point.position.z()));
  Vector2f normal = offset / distance;
  const float misfit = (distance - radius - cone.oval.dot(double_angle(normal))) / (tukey_width * cone.scatter);
  if (std::abs(misfit) >= 1) return {};
  float apparent_radius = radius;
  if (const float range = point.ray.norm(); range > 0) {
    // A lidar errs along its ray. The normal where the ray meets the cone is free of that error; the one towards the
    // point is not, and lets the circle of a thin stem shrink into the noise.
    const Vector2f along = point.ray / range;
    const Vector2f across(-along.y(), along.x());
    const float sine = std::clamp(offset.dot(across) / radius, -1.0F, 1.0F);
    normal = sine * across - std::sqrt(1 - square(sine)) * along;
  } else {
    // Noise along the tangent moves a point outwards by sigma^2 / 2r on average.
    apparent_radius += square(cone.scatter) / (2 * std::max(radius, 2 * cone.scatter));
  }
  return {normal.dot(offset) - apparent_radius - cone.oval.dot(double_angle(normal)), normal,
          square(1 - square(misfit))};
}

ConeFit fit_cone(std::span<const NearPoint> points, const Cone& start, const ConePrior& prior, int rounds) {
  constexpr double fewest = 5;
  constexpr double settled = 5e-4;  // m
  ConeFit fit{start};
  for (int round = 0; round < rounds; ++round) {
    const PointSums sums = sum_points(points, fit.cone);
    if (sums.weight < fewest) return {fit.cone};
    const double variance = sums.squares / (sums.weight - 4) / tukey_variance;
    const float scatter = std::clamp(static_cast<float>(std::sqrt(variance)), least_scatter, most_scatter);
    const double per_point = 1 / square(scatter) / (1 + sums.weight / independent_points);
    const auto [information, pull] = shape_prior(fit.cone, prior);
    ConeMatrix hessian = per_point * sums.hessian;
    hessian.diagonal() += information;
    const Eigen::LLT<ConeMatrix> factors(hessian);
    const auto solve = [&](const ConeVector& right) -> ConeVector { return factors.solve(right); };
    const ConeVector step = solve(per_point * sums.gradient + pull);

    const double change = step.head<3>().norm() + std::abs(scatter - fit.cone.scatter);
    take_step(fit.cone, step);
    fit.cone.scatter = scatter;
    fit.points = sums.weight;
    const ConeVector radius_covariance = solve(ConeVector::Unit(radius_index));
    fit.radius_sigma = std::sqrt(radius_covariance[radius_index]);
    fit.beam_lever = per_point * radius_covariance.dot(sums.beam_gradient);
    if (change < settled) break;
  }
  return fit;
}

std::vector<NearPoint> points_on(const Cone& cone, std::span<const NearPoint> points, float half_height, float margin,
                                 std::size_t most) {
  std::vector<NearPoint> chosen;
  for (const NearPoint& point : points) {
    if (std::abs(point.position.z() - cone.centre.z()) > half_height) continue;
    if (std::abs(cone.outside(point.position)) < margin) chosen.push_back(point);
  }
  if (chosen.size() <= most) return chosen;
  for (std::size_t index = 0; index < most; ++index)
    chosen[index] = chosen[std::uint64_t{index} * chosen.size() / most];
  chosen.resize(most);
  return chosen;
}

}  // namespace stemslam::measurement
