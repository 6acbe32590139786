#include "map/alpha_clusters.hpp"

#include "geometry/delaunay.hpp"
#include "support/disjoint_sets.hpp"
#include "support/statistics.hpp"

namespace stemslam {

std::vector<Cluster> alpha_clusters(const Raster& raster, int fewest) {
  std::vector<Vector2d> centres;
  centres.reserve(raster.cells().size());
  for (const Raster::Cell& cell : raster.cells()) centres.emplace_back(raster.cluster(cell).centre().head<2>());

  DisjointSets regions(centres.size());
  for (const Corners& corners : delaunay_triangles(centres)) {
    const auto side = [&](int from) -> Vector2d { return centres[corners[(from + 1) % 3]] - centres[corners[from]]; };
    const double double_area = side(0).x() * side(1).y() - side(0).y() * side(1).x();
    const bool inside =
        side(0).squaredNorm() * side(1).squaredNorm() * side(2).squaredNorm() <= square(2 * alpha_radius * double_area);
    for (int from = 0; from < 3; ++from) {
      if (inside || side(from).squaredNorm() < 2 * square(raster.width()))
        regions.join(corners[from], corners[(from + 1) % 3]);
    }
  }
  std::vector<Cluster> clusters(centres.size());
  for (std::size_t cell = 0; cell < centres.size(); ++cell)
    clusters[regions.root(cell)] += raster.cluster(raster.cells()[cell]);
  std::erase_if(clusters, [&](const Cluster& cluster) { return cluster.count < fewest; });
  return clusters;
}

double mean_rmse(std::span<const Cluster> clusters) {
  double sum = 0;
  for (const Cluster& cluster : clusters) sum += cluster.rmse() / static_cast<double>(clusters.size());
  return sum;
}

}  // namespace stemslam
