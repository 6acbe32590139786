// A raster without bounds, whose memory follows the ground that is covered.
#pragma once

#include <Eigen/Core>
#include <array>
#include <cstdint>
#include <memory>
#include <unordered_map>
#include <vector>

namespace stemslam {

/// Column and row.
using GridCell = Eigen::Vector2i;

/// Rounds down without the library call that the baseline instruction set needs.
inline int floor_to_int(double value) {
  const int truncated = static_cast<int>(value);
  return truncated - static_cast<int>(value < truncated);
}

inline GridCell grid_cell(const Eigen::Vector2d& place, double cell_size) {
  return {floor_to_int(place.x() / cell_size), floor_to_int(place.y() / cell_size)};
}

inline Eigen::Vector2d cell_centre(const GridCell& cell, double cell_size) {
  return cell_size * (cell.cast<double>().array() + 0.5);
}

/// Cells are made a tile at a time, with their default value. Tiles keep the order in which they were made.
template <class Value>
class TiledGrid {
 public:
  static constexpr int side = 8;
  static constexpr int cells_in_tile = side * side;

  struct Tile {
    GridCell corner;
    std::array<Value, cells_in_tile> values{};

    [[nodiscard]] GridCell cell(int index) const { return corner + GridCell(index % side, index / side); }
  };

  Value& operator[](const GridCell& cell) {
    const std::uint64_t key = key_of(cell);
    Recent& recent = recent_[slot_of(cell)];
    if (recent.key != key || recent.tile == nullptr) recent = {key, &tile_for(cell)};
    return recent.tile->values[index_of(cell)];
  }

  /// Null if the cell's tile was never made.
  [[nodiscard]] const Value* find(const GridCell& cell) const {
    const std::uint64_t key = key_of(cell);
    const Recent& recent = recent_[slot_of(cell)];
    if (recent.tile == nullptr) return nullptr;
    if (recent.key == key) return &recent.tile->values[index_of(cell)];
    const auto found = by_key_.find(key);
    return found == by_key_.end() ? nullptr : &found->second->values[index_of(cell)];
  }

  [[nodiscard]] std::size_t tile_count() const { return tiles_.size(); }
  [[nodiscard]] Tile& tile(std::size_t index) { return *tiles_[index]; }
  [[nodiscard]] const Tile& tile(std::size_t index) const { return *tiles_[index]; }

  /// Calls `visit(cell, value)` for every cell of every tile.
  template <class Visit>
  void for_each(Visit visit) const {
    for (const auto& tile : tiles_) {
      for (int index = 0; index < cells_in_tile; ++index) visit(tile->cell(index), tile->values[index]);
    }
  }

 private:
  struct Recent {
    std::uint64_t key = 0;
    Tile* tile = nullptr;
  };
  static constexpr int recent_side = 32;  ///< tiles

  Tile& tile_for(const GridCell& cell) {
    Tile*& tile = by_key_[key_of(cell)];
    if (tile == nullptr) {
      tile = tiles_.emplace_back(std::make_unique<Tile>()).get();
      tile->corner = {cell.x() & -side, cell.y() & -side};
    }
    return *tile;
  }

  static int slot_of(const GridCell& cell) {
    return (cell.y() >> 3 & (recent_side - 1)) * recent_side + (cell.x() >> 3 & (recent_side - 1));
  }
  static std::uint64_t key_of(const GridCell& cell) {
    // The odd factor spreads the columns over the low half too, which is all that a 32-bit hash sees.
    constexpr std::uint64_t spread = (std::uint64_t{1} << 32U) + 40'503;
    return static_cast<std::uint32_t>(cell.x() >> 3) * spread + static_cast<std::uint32_t>(cell.y() >> 3);
  }
  static int index_of(const GridCell& cell) { return (cell.y() & (side - 1)) * side + (cell.x() & (side - 1)); }

  std::vector<std::unique_ptr<Tile>> tiles_;
  std::unordered_map<std::uint64_t, Tile*> by_key_;
  /// The tiles that were written last, in a window that wraps around. It spares most look-ups the hash table.
  std::vector<Recent> recent_ = std::vector<Recent>(std::size_t{recent_side} * recent_side);
};

}  // namespace stemslam
