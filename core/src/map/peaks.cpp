#include "map/peaks.hpp"

#include <algorithm>

#include "support/buckets.hpp"
#include "support/statistics.hpp"

namespace stemslam {

std::vector<Peak> density_peaks(const Raster& raster, int fewest) {
  constexpr int most_cells_of_a_peak = 9;
  const std::vector<Raster::Cell>& cells = raster.cells();
  std::vector<int> ranks(cells.size());
  int fullest = 0;
  for (std::size_t index = 0; index < cells.size(); ++index) fullest = std::max(fullest, cells[index].count);
  for (std::size_t index = 0; index < cells.size(); ++index) {
    ranks[index] = cells[index].count * most_cells_of_a_peak >= fewest ? fullest - cells[index].count : -1;
  }
  Buckets<int> order(ranks, fullest);
  for (std::size_t index = 0; index < cells.size(); ++index) {
    if (ranks[index] >= 0) order.add(ranks[index], static_cast<int>(index));
  }

  std::vector<Peak> peaks;
  std::vector<char> claimed(cells.size());
  for (const int seed : order.all()) {
    if (claimed[seed] != 0) continue;
    Cluster whole;
    Cluster top;
    raster.around(cells[seed], static_cast<int>(peak_radius), [&](int index, int squared) {
      if (claimed[index] != 0 || squared > square(peak_radius)) return;
      claimed[index] = 1;
      (squared <= 2 ? top : whole) += raster.cluster(cells[index]);
    });
    whole += top;
    if (whole.count >= fewest) peaks.push_back({whole, top.centre(), seed});
  }
  return peaks;
}

}  // namespace stemslam
