#pragma once

#include "measurement/stem_fit.hpp"

namespace stemslam::measurement {

/// Stems by where they stand.
class StemGrid {
 public:
  /// m; twice the largest radius of a stem, and more than its lean takes it within the band.
  static constexpr double cell_size = 4;

  explicit StemGrid(std::span<const FittedStem> stems = {});

  void add(std::size_t index, const Vector3d& position) {
    cells_[grid_cell(position.head<2>(), cell_size)].push_back(index);
  }
  /// The stems within `cell_size` of the place, and some more.
  [[nodiscard]] std::vector<std::size_t> around(const Vector2d& place) const;

 private:
  TiledGrid<std::vector<std::size_t>> cells_;
};

/// Adds the candidates, best supported first, but for those that overlap a stem that is there by then.
void add_distinct(std::vector<FittedStem>& stems, std::vector<FittedStem> candidates);

/// The clear stems among the points that are on none of `known`. A stem may be given more than once.
std::vector<FittedStem> search_stems(const PlacedCloud& cloud, const Terrain& terrain,
                                     std::span<const FittedStem> known, Workers& workers);

/// Adds the stems that show as a line at any height, with or without a ring.
void add_stems_by_axis(std::vector<FittedStem>& stems, const PlacedCloud& cloud, const Terrain& terrain,
                       Workers& workers);

}  // namespace stemslam::measurement
