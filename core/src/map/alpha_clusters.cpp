#include "map/alpha_clusters.hpp"

#include <cmath>

#include "geometry/delaunay.hpp"
#include "support/disjoint_sets.hpp"
#include "support/statistics.hpp"

namespace stemslam {
namespace {

/// Joins the cells that touch, and gives those that the triangulation still needs. It needs neither a cell that is
/// enclosed by others, nor one without two others within the alpha disc's width.
std::vector<int> join_touching(const Raster& raster, DisjointSets& regions) {
  const auto disc = static_cast<int>(std::ceil(2 * alpha_radius / raster.width()));
  std::vector<int> needed;
  for (int cell = 0; cell < static_cast<int>(raster.cells().size()); ++cell) {
    int sides = 0;
    int near = 0;
    raster.around(raster.cells()[cell], 1, [&](int other, int columns, int rows) {
      if (other < cell) regions.join(cell, other);
      sides += square(columns) + square(rows) == 1 ? 1 : 0;
      ++near;
    });
    if (near < 3) {
      near = 0;
      raster.around(raster.cells()[cell], disc, [&](int, int columns, int rows) {
        near += square(columns) + square(rows) <= square(disc) ? 1 : 0;
      });
    }
    if (sides < 4 && near >= 3) needed.push_back(cell);
  }
  return needed;
}

}  // namespace

std::vector<Cluster> alpha_clusters(const Raster& raster, int fewest) {
  const std::vector<Raster::Cell>& cells = raster.cells();
  DisjointSets regions(cells.size());
  const std::vector<int> needed = join_touching(raster, regions);
  std::vector<Vector2d> centres;
  centres.reserve(needed.size());
  for (const int cell : needed) centres.emplace_back(raster.cluster(cells[cell]).centre().head<2>());

  for (const Corners& corners : delaunay_triangles(centres)) {
    const auto side = [&](int from) -> Vector2d { return centres[corners[(from + 1) % 3]] - centres[corners[from]]; };
    const double double_area = side(0).x() * side(1).y() - side(0).y() * side(1).x();
    // The circumradius is the product of the sides over four times the area.
    if (side(0).squaredNorm() * side(1).squaredNorm() * side(2).squaredNorm() > square(2 * alpha_radius * double_area))
      continue;
    regions.join(needed[corners[0]], needed[corners[1]]);
    regions.join(needed[corners[0]], needed[corners[2]]);
  }
  std::vector<Cluster> clusters(cells.size());
  for (std::size_t cell = 0; cell < cells.size(); ++cell) clusters[regions.root(cell)] += raster.cluster(cells[cell]);
  std::erase_if(clusters, [&](const Cluster& cluster) { return cluster.count < fewest; });
  return clusters;
}

double mean_rmse(std::span<const Cluster> clusters) {
  double sum = 0;
  for (const Cluster& cluster : clusters) sum += cluster.rmse() / static_cast<double>(clusters.size());
  return sum;
}

}  // namespace stemslam
