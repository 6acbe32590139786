#include "simulation/terrain.hpp"

#include <algorithm>
#include <cmath>

#include "simulation/streams.hpp"

namespace stemslam {
namespace {

/// In [-1, 1), by the finaliser of SplitMix64.
double lattice_noise(std::uint64_t seed, int column, int row) {
  std::uint64_t bits = (seed * 0x9E3779B97F4A7C15U) ^
                       (std::uint64_t{static_cast<std::uint32_t>(column)} << 32U | static_cast<std::uint32_t>(row));
  bits = (bits ^ bits >> 30U) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ bits >> 27U) * 0x94D049BB133111EBU;
  return static_cast<double>(bits >> 11U) * 0x1p-52 - 1;
}

template <class Node>
double bilinear(int column, int row, const Eigen::Vector2d& place, Node node) {
  const double across = place.x() - column;
  const auto along_row = [&](int at) { return node(column, at) + across * (node(column + 1, at) - node(column, at)); };
  const double low = along_row(row);
  return low + (place.y() - row) * (along_row(row + 1) - low);
}

}  // namespace

TrueTerrain::TrueTerrain(const SimulationSettings& stand, double hummocks)
    : hills_(stand),
      seed_(stand.seed),
      hummocks_(hummocks),
      gradient_(hills_.gradient()),
      steepest_(0.08 * stand.relief + hummocks) {}

double TrueTerrain::node(int column, int row) const {
  return hills_.ground(Eigen::Vector2d(column, row)) + hummocks_ * lattice_noise(seed_, column, row);
}

double TrueTerrain::height(const Eigen::Vector2d& place) const {
  return bilinear(static_cast<int>(std::floor(place.x())), static_cast<int>(std::floor(place.y())), place,
                  [&](int column, int row) { return node(column, row); });
}

void TrueTerrain::prepare(const Eigen::Vector2d& centre, double radius) {
  constexpr double margin = 6;  // m, so that one table serves many sweeps
  const Eigen::Array2d inside = centre - corner_;
  if ((inside > radius + 1).all() && (inside < side_ - radius - 2).all()) return;
  corner_ = (centre.array() - radius - margin).floor();
  side_ = static_cast<int>(2 * (radius + margin)) + 2;
  nodes_.clear();
  for (int row = 0; row < side_; ++row) {
    for (int column = 0; column < side_; ++column) {
      nodes_.push_back(node(static_cast<int>(corner_.x()) + column, static_cast<int>(corner_.y()) + row));
    }
  }
}

double TrueTerrain::hit(const Ray& ray, double farthest) const {
  constexpr double shortest_step = 0.5;  // m
  const Eigen::Vector2d start = ray.origin.head<2>() - corner_;
  const Eigen::Vector2d outward = ray.direction.head<2>();
  const auto clearance = [&](double range) {
    const Eigen::Vector2d place = start + range * outward;
    return ray.origin.z() + range * ray.direction.z() -
           bilinear(static_cast<int>(place.x()), static_cast<int>(place.y()), place,
                    [&](int column, int row) { return nodes_[row * side_ + column]; });
  };
  // The clearance shrinks no faster than this, so a step of clearance / closing does not pass through a hill.
  const double closing = steepest_ + gradient_.dot(outward) - ray.direction.z();
  if (closing <= 0) return Ray::miss;
  double near = 0;
  double above = clearance(0);
  while (near < farthest && above > 0) {
    double far = std::min(farthest, near + std::max(shortest_step, above / closing));
    double below = clearance(far);
    if (below > 0) {
      near = far;
      above = below;
      continue;
    }
    const auto secant = [&] { return near + (far - near) * above / (above - below); };
    const double guess = secant();
    const double there = clearance(guess);
    (there > 0 ? near : far) = guess;
    (there > 0 ? above : below) = there;
    return secant();
  }
  return Ray::miss;
}

}  // namespace stemslam
