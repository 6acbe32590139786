#include "cloud/placed_cloud.hpp"

#include <algorithm>
#include <utility>

#include "support/statistics.hpp"

namespace stemslam::measurement {

PlacedCloud::PlacedCloud(const PointStore& store, PlacedFrames frames)
    : frames_(std::move(frames)), views_(frames_.size()) {
  for (const PointBatch& batch : store.batches()) {
    if (!batch.from_sweep || batch.frame >= frames_.size() || !frames_[batch.frame]) continue;
    views_[batch.frame] = {true, frames_[batch.frame]->map_from_frame.translation().head<2>()};
    has_sweeps_ = true;
  }
  // A counting sort.
  for_each_placed(store, frames_, [&](const Vector3d& position, const StoredPoint&, const PointBatch&) {
    ++columns_[grid_cell(position.head<2>(), column_size)].count;
  });
  std::uint32_t total = 0;
  for (std::size_t tile = 0; tile < columns_.tile_count(); ++tile) {
    for (Range& column : columns_.tile(tile).values) {
      column.begin = total;
      total += std::exchange(column.count, 0);
    }
  }
  points_.resize(total);
  for_each_placed(store, frames_, [&](Vector3d position, const StoredPoint&, const PointBatch& batch) {
    const GridCell cell = grid_cell(position.head<2>(), column_size);
    position.head<2>() -= cell_centre(cell, column_size);
    Range& column = columns_[cell];
    points_[column.begin + column.count++] = {position.cast<float>(), static_cast<std::uint32_t>(batch.frame)};
  });
  columns_.for_each([&](const GridCell&, const Range& column) {
    const auto first = points_.begin() + column.begin;
    std::stable_sort(first, first + column.count,
                     [](const Point& a, const Point& b) { return a.position.z() < b.position.z(); });
  });
}

std::span<const PlacedCloud::Point> PlacedCloud::points(const GridCell& column, double bottom, double top) const {
  const Range* range = columns_.find(column);
  if (range == nullptr) return {};
  const std::span<const Point> all = points(*range);
  const auto count_below = [&](double z) {
    const auto is_below = [z](const Point& point) { return point.position.z() < z; };
    return static_cast<std::size_t>(std::partition_point(all.begin(), all.end(), is_below) - all.begin());
  };
  return all.first(count_below(std::max(bottom, top))).subspan(count_below(bottom));
}

std::vector<NearPoint> PlacedCloud::near(const Vector3d& origin, double reach, double below, double above) const {
  const GridCell low = grid_cell(origin.head<2>().array() - reach, column_size);
  const GridCell high = grid_cell(origin.head<2>().array() + reach, column_size);
  const auto squared_reach = static_cast<float>(square(reach));
  const auto bottom = static_cast<float>(below);
  const auto top = static_cast<float>(above);
  std::vector<NearPoint> found;
  for (GridCell cell = low; cell.y() <= high.y(); ++cell.y()) {
    for (cell.x() = low.x(); cell.x() <= high.x(); ++cell.x()) {
      const Vector2d centre = cell_centre(cell, column_size);
      const Vector3f shift = (Vector3d(centre.x(), centre.y(), 0) - origin).cast<float>();
      for (const Point& point : points(cell, origin.z() + below, origin.z() + above)) {
        const Vector3f position = point.position + shift;
        if (position.z() < bottom || position.z() >= top || position.head<2>().squaredNorm() > squared_reach) continue;
        NearPoint& near = found.emplace_back(NearPoint{position, Vector2f::Zero(), point.frame});
        if (const View& view = views_[point.frame]; view.known) {
          near.ray = (origin.head<2>() - view.sensor).cast<float>() + position.head<2>();
          near.adjust(view.adjustment);
        }
      }
    }
  }
  return found;
}

void PlacedCloud::adjust(std::size_t frame, const Vector3d& step) {
  if (!views_[frame].known) return;
  views_[frame].adjustment += step.cast<float>();
  Pose& pose = frames_[frame]->map_from_frame;
  pose = nudged(pose, Vector6(step.x(), step.y(), 0, 0, 0, step.z()));
}

}  // namespace stemslam::measurement
