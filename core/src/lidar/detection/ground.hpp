#pragma once

#include <Eigen/Core>
#include <vector>

namespace stemslam::detection {

/// Unaligned, for the reason in sparse/cholesky.cpp.
using HeightGrid = Eigen::Array<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::DontAlign>;

/// The lowest point of each square metre within `Ground::reach`, where all points must lie.
std::vector<Eigen::Vector3f> lowest_of_each_metre(const std::vector<Eigen::Vector3f>& points);

/// The plane z = a x + b y + c under those points, as (a, b, c).
Eigen::Vector3d fit_low_plane(const std::vector<Eigen::Vector3f>& lows);

/// The ground under a level cloud: a plane, plus ever finer grids of corrections where the ground was seen.
class Ground {
 public:
  static constexpr float reach = 32;  ///< m; all points and queries lie within this of the origin in x and y

  explicit Ground(const std::vector<Eigen::Vector3f>& points);

  [[nodiscard]] float height(const Eigen::Vector2f& place) const;

 private:
  HeightGrid heights_;
};

}  // namespace stemslam::detection
