#include "detection/ground.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

namespace stemslam::detection {
namespace {

using Eigen::Vector2f;
using Eigen::Vector3f;

constexpr float reach = Ground::reach;
constexpr int coarsest_cells = 4;  // 16 m each
constexpr int levels = 4;          // down to 2 m

// Bilinear weights of a place on a grid of nodes that spans the reach.
struct Corners {
  Corners(const Vector2f& place, Eigen::Index nodes) {
    const auto cells = static_cast<float>(nodes - 1);
    const Eigen::Array2f at = ((place.array() + reach) * (cells / (2 * reach))).max(0).min(cells - 1e-3F);
    x = static_cast<int>(at.x());
    y = static_cast<int>(at.y());
    const float u = at.x() - static_cast<float>(x);
    const float v = at.y() - static_cast<float>(y);
    weights << (1 - u) * (1 - v), (1 - u) * v, u * (1 - v), u * v;
  }
  int x;
  int y;
  Eigen::Array22f weights;
};

float sample(const HeightGrid& grid, const Vector2f& place) {
  const Corners corners(place, grid.rows());
  return (grid.block<2, 2>(corners.x, corners.y) * corners.weights).sum();
}

template <class Height>
HeightGrid tabulate(Eigen::Index cells, Height height) {
  HeightGrid grid(cells + 1, cells + 1);
  const auto at = [&](Eigen::Index node) {
    return reach * (2 * static_cast<float>(node) / static_cast<float>(cells) - 1);
  };
  for (Eigen::Index y = 0; y <= cells; ++y) {
    for (Eigen::Index x = 0; x <= cells; ++x) grid(x, y) = height(Vector2f(at(x), at(y)));
  }
  return grid;
}

// Moves each node towards the lows around it, but for those more than `tolerance` above the surface.
void settle(HeightGrid& heights, const std::vector<Vector3f>& lows, float tolerance) {
  constexpr float stiffness = 0.3F;  // in lows: a node with none nearby stays where it is
  HeightGrid pull = HeightGrid::Zero(heights.rows(), heights.cols());
  HeightGrid weight = pull + stiffness;
  for (const Vector3f& low : lows) {
    const float above = low.z() - sample(heights, low.head<2>());
    const float misfit = above / (above > 0 ? tolerance : 4 * tolerance);
    const float trust = 1 / (1 + 16 * misfit * misfit * misfit * misfit);
    const Corners corners(low.head<2>(), heights.rows());
    pull.block<2, 2>(corners.x, corners.y) += trust * above * corners.weights;
    weight.block<2, 2>(corners.x, corners.y) += trust * corners.weights;
  }
  heights += pull / weight;
}

}  // namespace

std::vector<Vector3f> lowest_of_each_metre(const std::vector<Vector3f>& points) {
  constexpr int side = 2 * static_cast<int>(reach) + 1;
  std::vector<const Vector3f*> lowest(std::size_t{side} * side);
  for (const Vector3f& point : points) {
    const Vector3f*& low = lowest[static_cast<int>(point.x() + reach) * side + static_cast<int>(point.y() + reach)];
    if (low == nullptr || point.z() < low->z()) low = &point;
  }
  std::vector<Vector3f> lows;
  for (const Vector3f* low : lowest) {
    if (low != nullptr) lows.push_back(*low);
  }
  return lows;
}

// Quantile regression, since many of the lows are stems and branches; above all the far ones, which count less.
Eigen::Vector3d fit_low_plane(const std::vector<Vector3f>& lows) {
  constexpr double quantile = 0.15;
  constexpr double near = 10;  // m
  constexpr int rounds = 20;
  Eigen::Vector3d plane = Eigen::Vector3d::Zero();
  for (int round = 0; round < rounds; ++round) {
    Eigen::Matrix3d normal = 1e-6 * Eigen::Matrix3d::Identity();
    Eigen::Vector3d pull = Eigen::Vector3d::Zero();
    for (const Vector3f& low : lows) {
      const Eigen::Vector3d row(low.x(), low.y(), 1);
      const double above = low.z() - plane.dot(row);
      const double weight = (above > 0 ? quantile : 1 - quantile) / std::max(0.1, std::abs(above)) /
                            (1 + row.head<2>().squaredNorm() / (near * near));
      normal += weight * row * row.transpose();
      pull += weight * low.z() * row;
    }
    plane = normal.inverse() * pull;
  }
  return plane;
}

Ground::Ground(const std::vector<Vector3f>& points) {
  const std::vector<Vector3f> lows = lowest_of_each_metre(points);
  const Vector3f plane = fit_low_plane(lows).cast<float>();
  heights_ = tabulate(1, [&](const Vector2f& place) { return plane.head<2>().dot(place) + plane.z(); });
  float tolerance = 0.8F;  // m
  for (int level = 0; level < levels; ++level, tolerance *= 0.7F) {
    heights_ = tabulate(coarsest_cells << level, [&](const Vector2f& place) { return height(place); });
    for (int round = 0; round < 4; ++round) settle(heights_, lows, tolerance);
  }
}

float Ground::height(const Vector2f& place) const { return sample(heights_, place); }

}  // namespace stemslam::detection
