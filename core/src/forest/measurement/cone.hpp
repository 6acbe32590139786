// A piece of a stem as a leaning, slightly oval cone, and its fit to points.
#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "cloud/placed_cloud.hpp"
#include "stemslam/settings.hpp"

namespace stemslam::measurement {

/// m. Stems are found and compared here, wherever the user has their DBH measured.
constexpr float breast_height = standard_breast_height;

constexpr int sectors = 16;
/// Anticlockwise from the x axis.
int sector_of(const Vector2f& offset);

/// m. A fit to foliage ends up with this scatter.
constexpr float most_scatter = 0.05F;

/// In the coordinates of its points.
struct Cone {
  Vector3f centre = Vector3f::Zero();  ///< m, a point of its axis
  float radius = 0;                    ///< m, there, and across the axis
  Vector2f lean = Vector2f::Zero();    ///< m along x and y for each metre up
  float taper = 0;                     ///< m of radius for each metre up
  Vector2f oval = Vector2f::Zero();    ///< m; the radius at the bearing a has these times cos 2a and sin 2a more
  float scatter = 0.04F;               ///< m, the standard deviation of the points about the surface

  /// From the axis to the point, seen along the axis.
  [[nodiscard]] Vector2f offset(const Vector3f& point) const {
    const Vector2f level = (point - centre).head<2>() - (point.z() - centre.z()) * lean;
    // A level cut is longer along the lean, by 1 / cos of its angle; this is the first order of that.
    return level - level.dot(lean) / (2 + 1.5F * lean.squaredNorm()) * lean;
  }
  [[nodiscard]] float radius_at(float z) const { return radius + (z - centre.z()) * taper; }
  /// m from the round surface; negative inside.
  [[nodiscard]] float outside(const Vector3f& point) const { return offset(point).norm() - radius_at(point.z()); }
  /// The same cone, described at another height.
  [[nodiscard]] Cone at(float z) const;
};

/// How far a point lies off a cone, and along which normal.
struct SurfaceResidual {
  float outside = 0;  ///< m
  Vector2f normal = Vector2f::Zero();
  float weight = 0;  ///< from 1 on the surface to 0 for a point of something else
};

SurfaceResidual surface_residual(const Cone& cone, const NearPoint& point);

/// What is known of a cone before its points are seen.
struct ConePrior {
  Vector2f lean = Vector2f::Zero();
  float lean_sigma = 0.15F;
};

struct ConeFit {
  Cone cone;
  double points = 0;        ///< the sum of their weights
  double radius_sigma = 1;  ///< m
  /// m. If each sweep saw the stem too thick by an angle, with its near face in place, the radius would be off by this
  /// times the angle. It is the range for a stem seen from one side, less for one seen all round, and 0 without sweeps.
  double beam_lever = 0;
};

/// Gauss-Newton with Tukey's biweight, from `start`. The scatter is estimated along with the shape.
ConeFit fit_cone(std::span<const NearPoint> points, const Cone& start, const ConePrior& prior, int rounds);

/// An even choice of at most `most` of the points that lie within `margin` (m) of the cone's surface, and within
/// `half_height` (m) of its centre's height.
std::vector<NearPoint> points_on(const Cone& cone, std::span<const NearPoint> points, float half_height, float margin,
                                 std::size_t most);

}  // namespace stemslam::measurement
