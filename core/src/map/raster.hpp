// Placed detections, gathered in square cells.
#pragma once

#include <array>
#include <bit>

#include "map/path.hpp"

namespace stemslam {

/// Sums over a set of detections, from which come its centre and scatter.
struct Cluster {
  double count = 0;
  Vector3d sum = Vector3d::Zero();
  double squares = 0;  ///< of the horizontal distances from the origin

  Cluster& operator+=(const Cluster& other) {
    count += other.count;
    sum += other.sum;
    squares += other.squares;
    return *this;
  }
  [[nodiscard]] Vector3d centre() const { return sum / count; }
  /// m, horizontal
  [[nodiscard]] double rmse() const {
    return std::sqrt(std::max(0.0, squares / count - centre().head<2>().squaredNorm()));
  }
};

/// A sparse grid over the horizontal plane: a hash table of tiles of 8 x 8 cells. Cell (0, 0) is centred on the origin.
class Raster {
 public:
  static constexpr int tile_bits = 3;
  static constexpr int tile_side = 1 << tile_bits;
  static constexpr std::size_t tile_cells = std::size_t{tile_side} * tile_side;

  struct Cell {
    Float4 sums{};              ///< x, y and z of the detections, and their horizontal squares, about the cell's centre
    std::uint64_t heights = 0;  ///< a bit for each occupied cube above the cell, repeating every 64
    std::int32_t count = 0;
    std::int32_t tile = 0;
    std::int32_t column = 0;
    std::int32_t row = 0;
  };

  /// Takes the frames for which `wanted` holds.
  Raster(Frames frames, const Path& path, double width, bool (*wanted)(const FrameResult&));

  [[nodiscard]] double width() const { return width_; }
  [[nodiscard]] std::size_t tile_count() const { return members_.size() / tile_cells; }
  /// The occupied cells.
  [[nodiscard]] const std::vector<Cell>& cells() const { return cells_; }
  [[nodiscard]] Cluster cluster(const Cell& cell) const;

  /// Calls `visit(index, columns away, rows away)` for the occupied cells of the square within `reach` cells of
  /// `centre`.
  template <class Visit>
  void around(const Cell& centre, int reach, Visit visit) const {
    for (int tile_row = (centre.row - reach) >> tile_bits; tile_row <= (centre.row + reach) >> tile_bits; ++tile_row) {
      for (int tile_column = (centre.column - reach) >> tile_bits; tile_column <= (centre.column + reach) >> tile_bits;
           ++tile_column) {
        const std::int32_t tile = slots_[slot_of(tile_column, tile_row)].tile;
        if (tile < 0) continue;
        for (std::uint64_t left = occupied_[tile]; left != 0; left &= left - 1) {
          const int place = std::countr_zero(left);
          const int columns = tile_column * tile_side + place % tile_side - centre.column;
          const int rows = tile_row * tile_side + place / tile_side - centre.row;
          if (std::max(std::abs(columns), std::abs(rows)) <= reach)
            visit(members_[tile * tile_cells + place], columns, rows);
        }
      }
    }
  }

 private:
  struct Slot {
    std::uint64_t key = 0;
    std::int32_t tile = -1;
  };

  static std::uint64_t key_of(std::int32_t column, std::int32_t row) {
    return std::uint64_t{static_cast<std::uint32_t>(column)} << 32U | static_cast<std::uint32_t>(row);
  }

  [[nodiscard]] std::size_t slot_of(std::uint64_t key) const {
    std::size_t slot = (key * 0x9E3779B97F4A7C15U) >> shift_;
    while (slots_[slot].key != key && slots_[slot].tile >= 0) slot = (slot + 1) & (slots_.size() - 1);
    return slot;
  }
  [[nodiscard]] std::size_t slot_of(std::int32_t column, std::int32_t row) const {
    return slot_of(key_of(column, row));
  }

  void add(const Cloud& frame, const Pose& pose);
  Cell& cell_at(std::int32_t column, std::int32_t row);
  std::int32_t add_tile(std::uint64_t key);

  double width_;
  unsigned shift_ = 64 - 12;
  std::vector<Slot> slots_;
  std::vector<std::int32_t> members_;    ///< for each tile, the index of each of its cells or -1
  std::vector<std::uint64_t> occupied_;  ///< for each tile, a bit for each of its cells
  std::vector<Cell> cells_;
};

}  // namespace stemslam
