#include "cloud/measured_cloud.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace stemslam {
namespace measurement {
namespace {

constexpr double bark_margin = 0.05;   // m outside a stem's circle, for noise and bark
constexpr double ground_margin = 0.1;  // m above and below the terrain

// The circle of a stem at any height: that of the nearest section, moved along the lean.
StemSection section_at(const StemMeasurement& stem, double height) {
  const auto is_nearer = [&](const StemSection& a, const StemSection& b) {
    return std::abs(a.height - height) < std::abs(b.height - height);
  };
  StemSection section = *std::min_element(stem.stem_curve.begin(), stem.stem_curve.end(), is_nearer);
  section.offset += (height - section.height) * stem.lean;
  return section;
}

double top_of(const StemMeasurement& stem) { return stem.stem_curve.back().height + 0.5; }

}  // namespace

const MeasuredCloud& cloud_of(const MapResult& map) {
  if (!map.cloud) throw InputError("this map has no cloud and no terrain: they need sweeps or a cloud as the input");
  return *map.cloud;
}

PlacedFrames frames_in_world(const MeasuredCloud& cloud, const Placement& placement) {
  PlacedFrames frames = cloud.frames;
  if (!placement.placed) return frames;
  for (std::optional<PlacedFrame>& frame : frames) {
    if (frame && frame->piece != placement.piece) frame.reset();
    if (frame) frame->map_from_frame = placement.world_from_map * frame->map_from_frame;
  }
  return frames;
}

PointClassifier::PointClassifier(const MapResult& map) : map_(map) {
  constexpr double widest = 8;  // m; a damaged result must not ask for a vast area
  for (std::size_t id = 0; id < map.trees.size(); ++id) {
    const Tree& tree = map.trees[id];
    if (!tree.measured || tree.measured->stem_curve.empty()) continue;
    Eigen::AlignedBox2d box;
    for (const StemSection& section : tree.measured->stem_curve) {
      const double reach = section.diameter / 2 + bark_margin + tree.measured->lean.norm();
      for (const double side : {-reach, reach}) box.extend(Vector2d(section.offset.array() + side));
    }
    const GridCell low = grid_cell(tree.position.head<2>() + box.min().cwiseMax(-widest), column_size);
    const GridCell high = grid_cell(tree.position.head<2>() + box.max().cwiseMin(widest), column_size);
    for (GridCell cell = low; cell.y() <= high.y(); ++cell.y()) {
      for (cell.x() = low.x(); cell.x() <= high.x(); ++cell.x()) trees_in_column_[cell].push_back(static_cast<int>(id));
    }
  }
}

PointClassifier::Label PointClassifier::label(const Vector3d& position) const {
  const std::optional<double> ground = map_.cloud->terrain->height(position.head<2>());
  if (ground && std::abs(position.z() - *ground) < ground_margin) return {PointClass::ground};
  if (const int tree = stem_at(position); tree >= 0) return {PointClass::stem, tree};
  const int tree = map_.cloud->crowns ? map_.cloud->crowns->tree_at(position) : -1;
  const bool is_listed = tree < std::ssize(map_.trees);
  return {PointClass::other, is_listed ? tree : -1};
}

int PointClassifier::stem_at(const Vector3d& position) const {
  const std::vector<int>* trees = trees_in_column_.find(grid_cell(position.head<2>(), column_size));
  if (trees == nullptr) return -1;
  for (const int id : *trees) {
    const Tree& tree = map_.trees[id];
    const double height = position.z() - tree.measured->ground;
    if (height < -ground_margin || height > top_of(*tree.measured)) continue;
    const StemSection section = section_at(*tree.measured, height);
    const double distance = ((position - tree.position).head<2>() - section.offset).norm();
    if (distance < section.diameter / 2 + bark_margin) return id;
  }
  return -1;
}

TerrainRaster::TerrainRaster(const Terrain& terrain, const Placement& placement, std::size_t most_cells)
    : terrain_(terrain) {
  if (placement.placed) {
    piece_ = placement.piece;
    map_from_world_ = placement.world_from_map.inverse();
  }
  const Pose world_from_map = map_from_world_.inverse();
  Eigen::AlignedBox2d box;
  terrain.cells.for_each([&](const GridCell& cell, const TerrainCell& ground) {
    const Vector2d centre = cell_centre(cell, column_size);
    if (shows(ground)) box.extend((world_from_map * Vector3d(centre.x(), centre.y(), 0)).head<2>());
  });
  if (box.isEmpty() || most_cells == 0) return;
  for (layout_.cell_size = column_size;; layout_.cell_size *= 2) {
    layout_.corner = column_size * (box.min() / column_size).array().floor();
    const Vector2d cells = ((box.max() - layout_.corner) / layout_.cell_size).array().floor() + 1;
    if (cells.prod() > static_cast<double>(most_cells)) continue;
    layout_.columns = static_cast<std::size_t>(cells.x());
    layout_.rows = static_cast<std::size_t>(cells.y());
    return;
  }
}

std::optional<double> TerrainRaster::height(std::size_t column, std::size_t row) const {
  const Vector2d centre = layout_.corner + cell_centre(GridCell(column, row), layout_.cell_size);
  const Vector3d place = map_from_world_ * Vector3d(centre.x(), centre.y(), 0);
  const TerrainCell* cell = terrain_.cells.find(grid_cell(place.head<2>(), column_size));
  if (cell == nullptr || !shows(*cell)) return std::nullopt;
  return *terrain_.height(place.head<2>()) - place.z();
}

}  // namespace measurement

CloudSample sample_cloud(const MapResult& map, std::size_t most_points) {
  CloudSample sample;
  if (!map.cloud) return sample;
  const PointStore& store = *map.cloud->points;
  const std::uint32_t limit = store.rank_limit_for(most_points);
  const measurement::PointClassifier classifier(map);
  sample.points.reserve(std::min(most_points, store.size()));
  const auto add = [&](const Vector3d& position, const StoredPoint& point, const PointBatch&) {
    if (point.rank >= limit) return;
    if (sample.points.empty()) sample.origin = position.array().round();
    const auto label = classifier.label(position);
    sample.points.emplace_back((position - sample.origin).cast<float>());
    sample.classes.push_back(label.kind);
    sample.trees.push_back(label.tree);
  };
  measurement::for_each_placed(store, map.cloud->frames, add);
  return sample;
}

CloudSample sample_tree(const MapResult& map, int tree, std::size_t most_points) {
  constexpr double widest_crown = 20;  // m from the stem
  CloudSample sample;
  if (!map.cloud || tree < 0 || tree >= std::ssize(map.trees) || !map.trees[tree].measured) return sample;
  sample.origin << map.trees[tree].position.head<2>(), map.trees[tree].measured->ground;
  const measurement::PointClassifier classifier(map);
  std::vector<std::pair<Eigen::Vector3f, PointClass>> own;
  const auto add = [&](const Vector3d& position, const StoredPoint&, const PointBatch&) {
    if ((position - sample.origin).head<2>().squaredNorm() > widest_crown * widest_crown) return;
    const auto label = classifier.label(position);
    if (label.tree == tree) own.emplace_back((position - sample.origin).cast<float>(), label.kind);
  };
  measurement::for_each_placed(*map.cloud->points, map.cloud->frames, add);
  const std::size_t count = std::min(most_points, own.size());
  for (std::uint64_t index = 0; index < count; ++index) {
    const auto& [point, kind] = own[index * own.size() / count];
    sample.points.push_back(point);
    sample.classes.push_back(kind);
  }
  sample.trees.assign(count, tree);
  return sample;
}

TerrainGrid terrain_grid(const MapResult& map, std::size_t most_cells) {
  if (!map.cloud) return {};
  const measurement::TerrainRaster raster(*map.cloud->terrain, {}, most_cells);
  TerrainGrid grid = raster.layout();
  for (std::size_t row = 0; row < grid.rows; ++row) {
    for (std::size_t column = 0; column < grid.columns; ++column) {
      const double height = raster.height(column, row).value_or(std::numeric_limits<double>::quiet_NaN());
      grid.heights.push_back(static_cast<float>(height));
    }
  }
  return grid;
}

std::vector<Eigen::Vector2f> stem_slice(const MapResult& map, int tree) {
  if (!map.cloud || tree < 0 || static_cast<std::size_t>(tree) >= map.cloud->slices.size()) return {};
  return map.cloud->slices[tree];
}

}  // namespace stemslam
