#include "map/raster.hpp"

#include <array>
#include <utility>

namespace stemslam {

/// Four detections, ready to be added.
struct Raster::Samples {
  std::array<Float4, lanes> sums;
  Int4 tile_columns;
  Int4 tile_rows;
  Int4 layers;
  Int4 links;  ///< first the cell within its tile, then its place
};

Raster::Raster(Frames frames, const Path& path, double width, bool (*wanted)(const FrameResult&))
    : width_(width), slots_(std::size_t{1} << (32 - shift_)) {
  // A usual run has a cell for every ten detections, and a tile for every five cells. Growing to that costs copies.
  const std::size_t detections = detection_starts(frames).back();
  cells_.reserve(detections / 8);
  members_.reserve(detections / 40 * tile_cells);
  std::vector<Samples> samples;
  for (std::size_t frame = 0; frame < frames.size(); ++frame) {
    if (frame + 1 < frames.size()) frames[frame + 1].prefetch();
    if (!wanted(path[frame])) continue;
    sample(frames[frame], path[frame].map_from_sensor, samples);
    add(samples.data(), frames[frame].size());
  }
}

void Raster::sample(const Cloud& frame, const Pose& pose, std::vector<Samples>& samples) const {
  // Work in cells from the sensor's own cell, so that single precision holds however far it has gone.
  constexpr double farthest = 1e9;  // cells
  Pose scaled = pose;
  scaled.matrix().topRows<3>() *= 1 / width_;
  const Eigen::Vector2i base = scaled.translation().head<2>().cwiseMax(-farthest).cwiseMin(farthest).cast<int>();
  scaled.translation().head<2>() -= base.cast<double>();
  const Mover place(scaled);
  samples.resize(std::max(samples.size(), frame.size() / lanes + 1));
  for (std::size_t first = 0; first < frame.size(); first += lanes) {
    const auto [x, y, z] = place(frame, first);
    const Int4 columns = floor_lanes(x + 0.5F);
    const Int4 rows = floor_lanes(y + 0.5F);
    const Float4 dx = x - __builtin_convertvector(columns, Float4);
    const Float4 dy = y - __builtin_convertvector(rows, Float4);
    const Int4 map_columns = columns + base.x();
    const Int4 map_rows = rows + base.y();
    samples[first / lanes] = {transposed(dx, dy, z, dx * dx + dy * dy), map_columns >> tile_bits, map_rows >> tile_bits,
                              floor_lanes(z + 0.5F) & 63,
                              (map_rows & (tile_side - 1)) << tile_bits | (map_columns & (tile_side - 1))};
  }
}

// Two short loops let the processor overlap the look-ups of many detections.
void Raster::add(Samples* samples, std::size_t count) {
  for (std::size_t index = 0; index < count; ++index) {
    Samples& four = samples[index / lanes];
    const std::int32_t column = four.tile_columns[index % lanes];
    const std::int32_t row = four.tile_rows[index % lanes];
    const Slot& slot = slots_[first_slot(column, row)];
    const bool found = ((slot.column ^ column) | (slot.row ^ row)) == 0;
    four.links[index % lanes] += (found ? slot.tile : find_or_add_tile(column, row)) * tile_cells;
  }
  std::int32_t* members = members_.data();
  for (std::size_t index = 0; index < count; ++index) {
    const Samples& four = samples[index / lanes];
    const std::int32_t place = four.links[index % lanes];
    if (members[place] < 0) members[place] = add_cell(place);
    Cell& cell = cells_[members[place]];
    cell.sums += four.sums[index % lanes];
    cell.heights |= std::uint64_t{1} << four.layers[index % lanes];
    ++cell.count;
  }
}

std::int32_t Raster::add_cell(std::int32_t place) {
  tiles_[place / tile_cells].occupied |= std::uint64_t{1} << (place % tile_cells);
  cells_.push_back({.place = place});
  return static_cast<std::int32_t>(cells_.size() - 1);
}

std::int32_t Raster::find_or_add_tile(std::int32_t column, std::int32_t row) {
  if (const std::int32_t known = slots_[slot_of(column, row)].tile; known >= 0) return known;
  // The table stays at most a quarter full, so nearly every look-up ends at its first slot.
  if (4 * tiles_.size() >= slots_.size()) {
    --shift_;
    for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
      if (slot.tile >= 0) slots_[slot_of(slot.column, slot.row)] = slot;
    }
  }
  const auto tile = static_cast<std::int32_t>(tiles_.size());
  slots_[slot_of(column, row)] = {column, row, tile};
  members_.resize(members_.size() + tile_cells, -1);
  tiles_.push_back({column, row});
  return tile;
}

}  // namespace stemslam
