// Small sets of stems, and poses, for tests.
#pragma once

#include <numbers>
#include <vector>

#include "geometry/rigid.hpp"
#include "support/random.hpp"

namespace stemslam::test {

using Points = std::vector<Vector3d>;
constexpr double degree = std::numbers::pi / 180;

inline Vector3d random_vector(Random& random, double size) {
  return {random.uniform(-size, size), random.uniform(-size, size), random.uniform(-size, size)};
}

inline Pose yawed(double degrees, const Vector3d& shift = Vector3d::Zero()) {
  return make_pose(rotation_exp({0, 0, degrees * degree}), shift);
}

inline double distance(const Pose& a, const Pose& b) { return step_between(a, b).norm(); }

/// Stems spread evenly at random over a square, at 800 a hectare.
inline Points random_stand(Random& random, double half_width, double half_height = 0.5) {
  Points stems(static_cast<std::size_t>(0.32 * half_width * half_width));
  for (Vector3d& stem : stems)
    stem = random_vector(random, 1).cwiseProduct(Vector3d(half_width, half_width, half_height));
  return stems;
}

inline Points planted_stand(Random& random, int half_count, double jitter) {
  Points stems;
  for (int row = -half_count; row <= half_count; ++row) {
    for (int place = -half_count; place <= half_count; ++place) {
      stems.push_back({3.0 * place + random.normal(jitter), 3.5 * row + random.normal(jitter), 0});
    }
  }
  return stems;
}

/// What a sensor detects of the stems within `range`, in its own frame.
inline Points seen_from(const Points& stems, const Pose& world_from_sensor, Random& random, double range = 25,
                        double noise = 0.05, double chance = 0.8) {
  const Pose sensor_from_world = world_from_sensor.inverse();
  Points seen;
  for (const Vector3d& stem : stems) {
    if ((stem - world_from_sensor.translation()).norm() > range || !random.chance(chance)) continue;
    seen.emplace_back(sensor_from_world *
                      (stem + Vector3d{random.normal(noise), random.normal(noise), random.normal(noise)}));
  }
  return seen;
}

}  // namespace stemslam::test
