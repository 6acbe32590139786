#include "map/raster.hpp"

#include <utility>

namespace stemslam {

struct Raster::Sample {
  Float4 sums;
  std::int32_t column;
  std::int32_t row;
  std::int32_t layer;
  std::int32_t link;  ///< first its place, then the index of its cell
};

Raster::Raster(Frames frames, const Path& path, double width, bool (*wanted)(const FrameResult&))
    : width_(width), slots_(std::size_t{1} << (32 - shift_)) {
  std::vector<Sample> samples;
  for (std::size_t frame = 0; frame < frames.size(); ++frame) {
    if (frame + 1 < frames.size()) frames[frame + 1].prefetch();
    if (!wanted(path[frame])) continue;
    sample(frames[frame], path[frame].map_from_sensor, samples);
    add(std::span(samples).first(frames[frame].size()));
  }
}

void Raster::sample(const Cloud& frame, const Pose& pose, std::vector<Sample>& samples) const {
  // Work in cells from the sensor's own cell, so that single precision holds however far it has gone.
  constexpr double farthest = 1e9;  // cells
  Pose scaled = pose;
  scaled.matrix().topRows<3>() /= width_;
  const Vector2d base = scaled.translation().head<2>().cwiseMax(-farthest).cwiseMin(farthest).array().floor();
  scaled.translation().head<2>() -= base;
  const Eigen::Vector2i first_cell = base.cast<int>();
  const Mover place(scaled);
  samples.resize(std::max(samples.size(), padded_size(frame.size())));
  for (std::size_t first = 0; first < frame.size(); first += lanes) {
    const auto [x, y, z] = place(frame, first);
    const Int4 columns = floor_lanes(x + 0.5F);
    const Int4 rows = floor_lanes(y + 0.5F);
    const Int4 layers = floor_lanes(z + 0.5F) & 63;
    const Float4 dx = x - __builtin_convertvector(columns, Float4);
    const Float4 dy = y - __builtin_convertvector(rows, Float4);
    const Float4 squares = dx * dx + dy * dy;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      samples[first + lane] = {Float4{dx[lane], dy[lane], z[lane], squares[lane]}, columns[lane] + first_cell.x(),
                               rows[lane] + first_cell.y(), layers[lane], 0};
    }
  }
}

// Each look-up waits for memory, so a whole frame takes one level at a time and fetches the next ahead.
void Raster::add(std::span<Sample> samples) {
  for (Sample& sample : samples) {
    std::int32_t tile = slots_[slot_of(sample.column >> tile_bits, sample.row >> tile_bits)].tile;
    if (tile < 0) tile = add_tile(sample.column >> tile_bits, sample.row >> tile_bits);
    sample.link = tile * tile_cells + (sample.row & (tile_side - 1)) * tile_side + (sample.column & (tile_side - 1));
    __builtin_prefetch(&members_[sample.link]);
  }
  for (Sample& sample : samples) {
    std::int32_t& member = members_[sample.link];
    if (member < 0) {
      member = static_cast<std::int32_t>(cells_.size());
      tiles_[sample.link / tile_cells].occupied |= std::uint64_t{1} << (sample.link % tile_cells);
      cells_.push_back({.place = sample.link});
    }
    sample.link = member;
    __builtin_prefetch(&cells_[member]);
  }
  for (const Sample& sample : samples) {
    Cell& cell = cells_[sample.link];
    cell.sums += sample.sums;
    cell.heights |= std::uint64_t{1} << sample.layer;
    ++cell.count;
  }
}

std::int32_t Raster::add_tile(std::int32_t column, std::int32_t row) {
  // The table stays a quarter full, so nearly every look-up ends at its first slot.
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
