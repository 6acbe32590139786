#include "map/peaks.hpp"

#include <algorithm>

#include "support/statistics.hpp"

namespace stemslam {

std::vector<Peak> density_peaks(const Raster& raster, int fewest) {
  constexpr int most_cells_of_a_peak = 9;
  const std::vector<Raster::Cell>& cells = raster.cells();
  std::vector<std::pair<int, int>> order;
  for (std::size_t index = 0; index < cells.size(); ++index) {
    if (cells[index].count * most_cells_of_a_peak >= fewest) order.emplace_back(-cells[index].count, index);
  }
  std::sort(order.begin(), order.end());

  std::vector<Peak> peaks;
  std::vector<char> claimed(cells.size());
  for (const auto& [minus_count, seed] : order) {
    if (claimed[seed] != 0) continue;
    Cluster whole;
    Cluster top;
    raster.around(cells[seed], static_cast<int>(peak_radius), [&](int index, int columns, int rows) {
      const int squared = square(columns) + square(rows);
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
