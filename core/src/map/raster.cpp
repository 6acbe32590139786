#include "map/raster.hpp"

#include <utility>

namespace stemslam {

Raster::Raster(Frames frames, const Path& path, double width, bool (*wanted)(const FrameResult&))
    : width_(width), slots_(std::size_t{1} << (64 - shift_)) {
  for (std::size_t frame = 0; frame < frames.size(); ++frame) {
    if (wanted(path[frame])) add(frames[frame], path[frame].map_from_sensor);
  }
}

inline Raster::Cell& Raster::cell_at(std::int32_t column, std::int32_t row) {
  const std::uint64_t key = key_of(column >> tile_bits, row >> tile_bits);
  std::int32_t tile = slots_[slot_of(key)].tile;
  if (tile < 0) tile = add_tile(key);
  const int place = (row & (tile_side - 1)) * tile_side + (column & (tile_side - 1));
  std::int32_t& member = members_[tile * tile_cells + place];
  if (member < 0) {
    member = static_cast<std::int32_t>(cells_.size());
    occupied_[tile] |= std::uint64_t{1} << place;
    cells_.push_back({.tile = tile, .column = column, .row = row});
  }
  return cells_[member];
}

void Raster::add(const Cloud& frame, const Pose& pose) {
  // Work in cells from the sensor's own cell, so that single precision holds however far it has gone.
  constexpr double farthest = 1e9;  // cells
  Pose scaled = pose;
  scaled.matrix().topRows<3>() /= width_;
  const Vector2d base = scaled.translation().head<2>().cwiseMax(-farthest).cwiseMin(farthest).array().floor();
  scaled.translation().head<2>() -= base;
  const Mover place(scaled);
  for (std::size_t first = 0; first < frame.size(); first += lanes) {
    const auto [x, y, z] = place(frame, first);
    const Int4 columns = floor_lanes(x + 0.5F);
    const Int4 rows = floor_lanes(y + 0.5F);
    const Int4 layers = floor_lanes(z + 0.5F) & 63;
    const Float4 dx = x - __builtin_convertvector(columns, Float4);
    const Float4 dy = y - __builtin_convertvector(rows, Float4);
    const Float4 squares = dx * dx + dy * dy;
    for (std::size_t lane = 0; lane < std::min(lanes, frame.size() - first); ++lane) {
      Cell& cell = cell_at(columns[lane] + static_cast<int>(base.x()), rows[lane] + static_cast<int>(base.y()));
      cell.sums += Float4{dx[lane], dy[lane], z[lane], squares[lane]};
      cell.heights |= std::uint64_t{1} << layers[lane];
      ++cell.count;
    }
  }
}

std::int32_t Raster::add_tile(std::uint64_t key) {
  // The table stays a quarter full, so nearly every look-up ends at its first slot.
  if (4 * tile_count() >= slots_.size()) {
    --shift_;
    for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
      if (slot.tile >= 0) slots_[slot_of(slot.key)] = slot;
    }
  }
  const auto tile = static_cast<std::int32_t>(tile_count());
  slots_[slot_of(key)] = {key, tile};
  members_.resize(members_.size() + tile_cells, -1);
  occupied_.push_back(0);
  return tile;
}

Cluster Raster::cluster(const Cell& cell) const {
  const Vector3d middle(cell.column, cell.row, 0);
  const Vector3d offsets(cell.sums[0], cell.sums[1], cell.sums[2]);
  const double count = cell.count;
  return {count, width_ * (count * middle + offsets),
          width_ * width_ * (count * middle.squaredNorm() + 2 * middle.dot(offsets) + cell.sums[3])};
}

}  // namespace stemslam
