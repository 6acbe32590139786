// A stored MeasuredCloud, little-endian. Each list starts with its length (u32).
//   version (u8); crs (a list of bytes)
//   frames: piece (i32; -1 if not placed), and if placed the pose's upper three rows, by columns (12 f64)
//   tiles of the terrain: first cell (2 i32), then 64 cells: plane (3 f32), piece (i32), observed and cover (2 u8)
//   slices: each a list of points (2 f32)
//   the points, as in saved/store_file.cpp
//   from release 0.3 on, the crowns, as a list of columns: cell (2 i32), and a list of runs: first layer, tree (2 i32)
#include <utility>

#include "cloud/measured_cloud.hpp"
#include "saved/stored_numbers.hpp"

namespace stemslam {
namespace {

using measurement::Crowns;
using measurement::PlacedFrame;
using measurement::Terrain;
using measurement::TerrainCell;

constexpr std::uint8_t cloud_version = 1;

void store_length(std::string& bytes, std::size_t length) { store(bytes, static_cast<std::uint32_t>(length)); }

void store_terrain(std::string& bytes, const Terrain& terrain) {
  store_length(bytes, terrain.cells.tile_count());
  for (std::size_t number = 0; number < terrain.cells.tile_count(); ++number) {
    const auto& tile = terrain.cells.tile(number);
    for (const std::int32_t coordinate : tile.corner) store(bytes, coordinate);
    for (const TerrainCell& cell : tile.values) {
      for (const float coefficient : cell.plane) store(bytes, coefficient);
      store(bytes, cell.piece);
      store(bytes, static_cast<std::uint8_t>(cell.observed));
      store(bytes, static_cast<std::uint8_t>(cell.cover));
    }
  }
}

void store_crowns(std::string& bytes, const Crowns& crowns) {
  std::size_t count = 0;
  crowns.columns.for_each([&](const GridCell&, const auto& runs) { count += runs.empty() ? 0 : 1; });
  store_length(bytes, count);
  crowns.columns.for_each([&](const GridCell& cell, const std::vector<Crowns::Run>& runs) {
    if (runs.empty()) return;
    for (const std::int32_t coordinate : cell) store(bytes, coordinate);
    store_length(bytes, runs.size());
    for (const Crowns::Run& run : runs) {
      store(bytes, run.first_layer);
      store(bytes, run.tree);
    }
  });
}

GridCell take_cell(ByteReader& bytes) {
  constexpr int furthest_cell = 1 << 29;
  GridCell cell;
  for (int& coordinate : cell) {
    coordinate = take_number<std::int32_t>(bytes);
    if (coordinate < -furthest_cell || coordinate > furthest_cell) bytes.fail("the stored cloud is damaged");
  }
  return cell;
}

Crowns take_crowns(ByteReader& bytes, const Terrain& terrain) {
  Crowns crowns;
  for (auto columns = take_number<std::uint32_t>(bytes); columns > 0; --columns) {
    const GridCell cell = take_cell(bytes);
    if (terrain.cells.find(cell) == nullptr) bytes.fail("the stored cloud is damaged");
    for (auto left = take_number<std::uint32_t>(bytes); left > 0; --left) {
      const auto first_layer = take_number<std::int32_t>(bytes);
      crowns.columns[cell].push_back({first_layer, std::max(-1, take_number<std::int32_t>(bytes))});
    }
  }
  return crowns;
}

Terrain take_terrain(ByteReader& bytes) {
  constexpr int side = TiledGrid<TerrainCell>::side;
  Terrain terrain;
  for (auto left = take_number<std::uint32_t>(bytes); left > 0; --left) {
    const GridCell corner = take_cell(bytes);
    for (int index = 0; index < side * side; ++index) {
      TerrainCell& cell = terrain.cells[corner + GridCell(index % side, index / side)];
      for (float& coefficient : cell.plane) coefficient = take_number<float>(bytes);
      cell.piece = take_number<std::int32_t>(bytes);
      cell.observed = take_number<std::uint8_t>(bytes) != 0;
      cell.cover = static_cast<measurement::Cover>(take_number<std::uint8_t>(bytes));
    }
  }
  return terrain;
}

std::optional<PlacedFrame> take_frame(ByteReader& bytes) {
  PlacedFrame frame{Pose::Identity(), take_number<std::int32_t>(bytes)};
  if (frame.piece < 0) return std::nullopt;
  for (int index = 0; index < 12; ++index) frame.map_from_frame(index % 3, index / 3) = take_number<double>(bytes);
  if (!frame.map_from_frame.linear().isUnitary(1e-6)) bytes.fail("the stored cloud is damaged");
  return frame;
}

}  // namespace

std::string save_cloud(const MeasuredCloud& cloud) {
  constexpr std::size_t most_points = 5'000'000;
  std::string bytes;
  store(bytes, cloud_version);
  store_length(bytes, cloud.crs.size());
  bytes += cloud.crs;
  store_length(bytes, cloud.frames.size());
  for (const std::optional<PlacedFrame>& frame : cloud.frames) {
    store<std::int32_t>(bytes, frame ? frame->piece : -1);
    for (int index = 0; frame && index < 12; ++index) store(bytes, frame->map_from_frame(index % 3, index / 3));
  }
  store_terrain(bytes, *cloud.terrain);
  store_length(bytes, cloud.slices.size());
  for (const std::vector<Eigen::Vector2f>& slice : cloud.slices) {
    store_length(bytes, slice.size());
    for (const Eigen::Vector2f& point : slice) {
      for (const float coordinate : point) store(bytes, coordinate);
    }
  }
  cloud.points->save(bytes, most_points);
  if (cloud.crowns) store_crowns(bytes, *cloud.crowns);
  return bytes;
}

std::shared_ptr<const MeasuredCloud> open_cloud(std::string_view stored) {
  ByteReader bytes = reader_of_pieces("the saved result", [&stored] {
    const std::string_view piece = stored.substr(0, 1U << 16U);
    stored.remove_prefix(piece.size());
    return piece;
  });
  if (take_number<std::uint8_t>(bytes) != cloud_version) bytes.fail("its cloud needs a later version of stemslam");
  auto cloud = std::make_shared<MeasuredCloud>();
  cloud->crs = bytes.take_whole(take_number<std::uint32_t>(bytes), "the stored cloud");
  for (auto left = take_number<std::uint32_t>(bytes); left > 0; --left) cloud->frames.push_back(take_frame(bytes));
  cloud->terrain = std::make_shared<Terrain>(take_terrain(bytes));
  for (auto slices = take_number<std::uint32_t>(bytes); slices > 0; --slices) {
    std::vector<Eigen::Vector2f>& slice = cloud->slices.emplace_back();
    for (auto left = take_number<std::uint32_t>(bytes); left > 0; --left) {
      for (float& coordinate : slice.emplace_back()) coordinate = take_number<float>(bytes);
    }
  }
  cloud->points = std::make_shared<PointStore>(PointStore::load(bytes));
  if (!bytes.at_end()) cloud->crowns = std::make_shared<Crowns>(take_crowns(bytes, *cloud->terrain));
  return cloud;
}

}  // namespace stemslam
