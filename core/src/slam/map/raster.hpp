// Placed detections, gathered in square cells.
#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "run/path.hpp"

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
  static constexpr int tile_cells = tile_side * tile_side;

  struct Cell {
    Float4 sums{};  ///< in cells: x, y and z of the detections and their horizontal squares, about its centre
    std::uint64_t heights = 0;  ///< a bit for each occupied cube above the cell, repeating every 64
    std::int32_t count = 0;
    /// Its tile times `tile_cells`, plus its row in the tile times `tile_side`, plus its column.
    std::int32_t place = 0;
  };

  /// Takes the frames for which `wanted` holds.
  Raster(Frames frames, const Path& path, double width, bool (*wanted)(const FrameResult&));

  [[nodiscard]] double width() const { return width_; }
  [[nodiscard]] std::size_t tile_count() const { return tiles_.size(); }
  /// The occupied cells, tile by tile.
  [[nodiscard]] const std::vector<Cell>& cells() const { return cells_; }
  [[nodiscard]] int column(const Cell& cell) const {
    return tiles_[cell.place / tile_cells].column * tile_side + cell.place % tile_side;
  }
  [[nodiscard]] int row(const Cell& cell) const {
    return tiles_[cell.place / tile_cells].row * tile_side + cell.place / tile_side % tile_side;
  }

  [[nodiscard]] Cluster cluster(const Cell& cell) const {
    const Vector3d middle(column(cell), row(cell), 0);
    const Vector3d offsets(cell.sums[0], cell.sums[1], cell.sums[2]);
    const double count = cell.count;
    return {count, width_ * (count * middle + offsets),
            width_ * width_ * (count * middle.squaredNorm() + 2 * middle.dot(offsets) + cell.sums[3])};
  }

  /// Calls `visit(index, columns away, rows away)` for the occupied cells of the square within `reach` of `centre`.
  template <class Visit>
  void around(const Cell& centre, int reach, Visit visit) const {
    const int x = column(centre);
    const int y = row(centre);
    for (int tile_row = (y - reach) >> tile_bits; tile_row <= (y + reach) >> tile_bits; ++tile_row) {
      for (int tile_column = (x - reach) >> tile_bits; tile_column <= (x + reach) >> tile_bits; ++tile_column) {
        const bool is_own = tile_column == x >> tile_bits && tile_row == y >> tile_bits;
        const std::int32_t index = is_own ? centre.place / tile_cells : slots_[slot_of(tile_column, tile_row)].tile;
        if (index < 0) continue;
        const Tile& tile = tiles_[index];
        const int local_x = x - tile_column * tile_side;
        const int local_y = y - tile_row * tile_side;
        for (auto left = tile.occupied & window(local_x, local_y, reach); left != 0; left &= left - 1) {
          const int place = std::countr_zero(left);
          visit(tile.first_cell + tile.ranks[place], place % tile_side - local_x, place / tile_side - local_y);
        }
      }
    }
  }

 private:
  struct Slot {
    std::int32_t column = INT32_MAX;  ///< beyond any tile
    std::int32_t row = 0;
    std::int32_t tile = -1;
  };
  struct Tile {
    std::int32_t column = 0;
    std::int32_t row = 0;
    std::uint64_t occupied = 0;  ///< a bit a cell
    std::int32_t first_cell = 0;
    std::array<std::uint8_t, tile_cells> ranks{};  ///< of the occupied cells among themselves
  };
  class Builder;

  /// The bits of a tile's cells within `reach` of (x, y).
  static std::uint64_t window(int x, int y, int reach) {
    const auto span = [&](int middle, int step) {
      const int first = std::max(0, middle - reach);
      const int count = std::min(tile_side - 1, middle + reach) - first + 1;
      return ~std::uint64_t{0} >> (64 - count * step) << (first * step);
    };
    return span(x, 1) * 0x0101010101010101U & span(y, tile_side);
  }

  [[nodiscard]] std::size_t slot_of(std::int32_t column, std::int32_t row) const {
    std::size_t slot =
        (static_cast<std::uint32_t>(column) * 0x9E3779B1U + static_cast<std::uint32_t>(row) * 0x6A09E667U) >> shift_;
    while ((slots_[slot].column != column || slots_[slot].row != row) && slots_[slot].tile >= 0)
      slot = (slot + 1) & (slots_.size() - 1);
    return slot;
  }

  std::int32_t find_or_add_tile(std::int32_t column, std::int32_t row);

  double width_;
  unsigned shift_ = 32 - 12;
  std::vector<Slot> slots_;
  std::vector<Tile> tiles_;

  std::vector<Cell> cells_;
};

}  // namespace stemslam
