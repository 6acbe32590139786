#include "map/alpha_clusters.hpp"

#include <algorithm>
#include <cmath>

#include "support/disjoint_sets.hpp"
#include "support/statistics.hpp"

namespace stemslam {
namespace {

/// A cell's centre, in cells from the one whose triangles are sought.
struct Neighbour {
  int cell;
  float x;
  float y;
  float squared;
};

/// Whether the origin, `a` and `b` make a triangle of the alpha shape: their circle is no wider than `radius` and
/// holds no other point. Any such point is among `near`, so no triangulation of the whole map is needed.
bool is_alpha_triangle(const Neighbour& a, const Neighbour& b, std::span<const Neighbour> near, float radius) {
  constexpr float on_the_circle = 1e-4F;
  const float area = a.x * b.y - a.y * b.x;  // doubled
  // The circle's diameter from the origin, times that.
  const float x = b.y * a.squared - a.y * b.squared;
  const float y = a.x * b.squared - b.x * a.squared;
  if (x * x + y * y >= square(2 * radius * area)) return false;
  return std::none_of(near.begin(), near.end(), [&, x = x / area, y = y / area](const Neighbour& point) {
    return point.squared < point.x * x + point.y * y - on_the_circle;
  });
}

class Regions {
 public:
  explicit Regions(const Raster& raster)
      : raster_(raster), radius_(static_cast<float>(alpha_radius / raster.width())), sets_(raster.cells().size()) {
    offsets_.reserve(raster.cells().size());
    for (const Raster::Cell& cell : raster.cells())
      offsets_.emplace_back(Eigen::Vector2f(cell.sums[0], cell.sums[1]) / cell.count);
    std::vector<int> exposed;
    for (int cell = 0; cell < static_cast<int>(offsets_.size()); ++cell) {
      if (!join_touching(cell)) exposed.push_back(cell);
    }
    for (const int cell : exposed) join_triangles(cell);
  }

  std::size_t of(std::size_t cell) { return sets_.root(cell); }

 private:
  /// Gives whether others enclose the cell.
  bool join_touching(int cell) {
    int sides = 0;
    raster_.around(raster_.cells()[cell], 1, [&](int other, int columns, int rows) {
      if (other < cell) sets_.join(cell, other);
      sides += square(columns) + square(rows) == 1 ? 1 : 0;
    });
    return sides == 4;
  }

  void join_triangles(int cell) {
    near_.clear();
    raster_.around(
        raster_.cells()[cell], static_cast<int>(std::lround(2 * radius_)), [&](int other, int columns, int rows) {
          const Eigen::Vector2f at = Eigen::Vector2i(columns, rows).cast<float>() + offsets_[other] - offsets_[cell];
          if (other != cell && at.squaredNorm() < square(2 * radius_))
            near_.push_back({other, at.x(), at.y(), at.squaredNorm()});
        });
    for (const Neighbour& a : near_) {
      // Each edge is tried from its later end, and only while it would join something.
      if (a.cell > cell || of(a.cell) == of(cell)) continue;
      const auto closes = [&](const Neighbour& b) { return is_alpha_triangle(a, b, near_, radius_); };
      if (std::any_of(near_.begin(), near_.end(), closes)) sets_.join(cell, a.cell);
    }
  }

  const Raster& raster_;
  float radius_;                          ///< in cells
  std::vector<Eigen::Vector2f> offsets_;  ///< of each cell's detections from its middle
  std::vector<Neighbour> near_;
  DisjointSets sets_;
};

}  // namespace

std::vector<Cluster> alpha_clusters(const Raster& raster, int fewest) {
  Regions regions(raster);
  std::vector<Cluster> clusters(raster.cells().size());
  for (std::size_t cell = 0; cell < clusters.size(); ++cell)
    clusters[regions.of(cell)] += raster.cluster(raster.cells()[cell]);
  std::erase_if(clusters, [&](const Cluster& cluster) { return cluster.count < fewest; });
  return clusters;
}

double mean_rmse(std::span<const Cluster> clusters) {
  double sum = 0;
  for (const Cluster& cluster : clusters) sum += cluster.rmse() / static_cast<double>(clusters.size());
  return sum;
}

}  // namespace stemslam
