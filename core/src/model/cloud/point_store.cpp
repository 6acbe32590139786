// Bernoulli sampling with a falling rate. A point draws u from [0, 1) once, and stays while u n < k, where n points
// have fallen into its cube so far and k is the cube's quota. So early and late points have the same chance.
#include "cloud/point_store.hpp"

#include <algorithm>
#include <numeric>

#include "geometry/rigid.hpp"
#include "support/statistics.hpp"

namespace stemslam {
namespace {

constexpr double cube_size = 0.5;  // m

// The finaliser of SplitMix64. Drawing from the point itself needs no memory, and no fixed order of the points.
std::uint64_t random_bits(const StoredPoint& point, std::size_t frame) {
  std::uint64_t bits = frame;
  for (const std::int16_t step : point.steps) bits = bits << 16U | static_cast<std::uint16_t>(step);
  bits = (bits ^ bits >> 30U) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ bits >> 27U) * 0x94d049bb133111eb;
  return bits ^ bits >> 31U;
}

// The base-2 logarithm of a cube's quota, by the height above the lowest point of its column.
unsigned quota_bits(bool from_sweep, float height) {
  constexpr float band_bottom = 0.45F;  // m
  constexpr float band_top = 3.5F;      // m
  return (from_sweep ? 4 : 6) + (height > band_bottom && height < band_top ? 2 : 0);
}

StoredPoint quantised(const Vector3d& offset) {
  const auto steps = [](double metres) {
    return static_cast<std::int16_t>(floor_to_int(metres * (1 / StoredPoint::unit) + 0.5));
  };
  return {{steps(offset.x()), steps(offset.y()), steps(offset.z())}};
}

}  // namespace

// Sets the point's rank, u n / k, and says whether it is low enough. A new point is counted first.
template <bool IsNew>
bool PointStore::ranks_in(const PointBatch& batch, const Pose& odometry_from_batch, StoredPoint& point) {
  const std::uint64_t bits = random_bits(point, batch.frame);
  const Vector3d place = odometry_from_batch.linear() * point.offset() + odometry_from_batch.translation();
  // Dither makes the rate change smoothly across a cube's wall. Else a cube that holds only the outer fringe of a
  // stem's noise would keep all of it.
  const Vector2d dither(static_cast<std::int8_t>(bits >> 16U), static_cast<std::int8_t>(bits >> 24U));
  Column& column = columns_[grid_cell(place.head<2>() + cube_size / 256 * dither, cube_size)];
  std::uint16_t& offered =
      column.offered[static_cast<unsigned>(floor_to_int(place.z() / cube_size)) % column.offered.size()];
  const auto z = static_cast<float>(place.z());
  if constexpr (IsNew) {
    column.lowest = std::min(column.lowest, z);
    if (offered < std::numeric_limits<std::uint16_t>::max()) ++offered;
  }
  const std::uint32_t draw = static_cast<std::uint16_t>(bits);
  const std::uint32_t rank = draw * offered >> quota_bits(batch.from_sweep, z - column.lowest);
  point.rank = static_cast<std::uint16_t>(rank);
  return rank < rank_limit_;
}

void PointStore::add_sweep(std::size_t frame, const Pose& odometry_from_sensor,
                           std::span<const Eigen::Vector3f> points) {
  constexpr float reach = 40;  // m; a point's steps end at 40.9 m, and beams are too wide there to measure a stem
  if (stands_still(odometry_from_sensor)) return;
  PointBatch& batch = open_batch({frame, true, Vector3d::Zero(), {}}, odometry_from_sensor);
  batch.points.reserve(points.size());
  for (const Eigen::Vector3f& point : points) {
    if (!(point.squaredNorm() < square(reach))) continue;
    StoredPoint stored = quantised(point.cast<double>());
    if (ranks_in<true>(batch, odometry_from_sensor, stored)) batch.points.push_back(stored);
  }
  batch.points.shrink_to_fit();
  size_ += batch.points.size();
  bound_memory();
}

void PointStore::add_registered(std::span<const Vector3d> points) {
  constexpr double largest_coordinate = 1e8;  // m; no place on Earth has more
  for (const Vector3d& point : points) {
    if (!(point.squaredNorm() < square(largest_coordinate))) continue;
    const std::size_t index = batch_at(point);
    PointBatch& batch = batches_[index];
    StoredPoint stored = quantised(point - batch.origin);
    if (ranks_in<true>(batch, open_poses_[index - first_open()], stored)) {
      batch.points.push_back(stored);
      ++size_;
      bound_memory();
    }
  }
}

// The repeated rays of a long stop would crowd out what was seen on the move.
bool PointStore::stands_still(const Pose& odometry_from_sensor) {
  constexpr double least_shift = 0.05;  // m
  constexpr double least_turn = 0.02;   // rad
  constexpr int enough_sweeps = 30;
  const Pose step = resting_pose_.inverse() * odometry_from_sensor;
  if (step.translation().norm() > least_shift || turn_angle(step) > least_turn) {
    resting_pose_ = odometry_from_sensor;
    sweeps_at_rest_ = 0;
  }
  return ++sweeps_at_rest_ > enough_sweeps;
}

PointBatch& PointStore::open_batch(const PointBatch& empty, const Pose& odometry_from_batch) {
  open_poses_.push_back(odometry_from_batch);
  return batches_.emplace_back(empty);
}

std::size_t PointStore::batch_at(const Vector3d& point) {
  constexpr double block_size = 64;                 // m
  constexpr std::size_t largest_batch = 1U << 16U;  // so that a growing vector wastes little
  const auto block_of = [](double coordinate) { return floor_to_int(coordinate / block_size); };
  const std::array block{block_of(point.x()), block_of(point.y()), block_of(point.z())};
  const auto [entry, is_new] = filling_.try_emplace(block);
  if (is_new || batches_[entry->second].points.size() >= largest_batch) {
    entry->second = batches_.size();
    const Vector3d centre = block_size * (Eigen::Array3d(block[0], block[1], block[2]) + 0.5);
    open_batch({0, false, centre, {}}, shift_pose(centre));
  }
  return entry->second;
}

void PointStore::bound_memory() {
  constexpr std::size_t most_tiles = 16'000;  // 25 ha, in 270 MB
  if (columns_.tile_count() > most_tiles) {
    finish();
  } else if (size_ > thinned_size_ + capacity_ / 3) {
    thin();
  }
}

std::uint32_t PointStore::rank_limit_for(std::size_t count) const {
  if (size_ <= count) return StoredPoint::ranks;
  std::vector<std::size_t> up_to_rank(StoredPoint::ranks);
  for (const PointBatch& batch : batches_) {
    for (const StoredPoint& point : batch.points) ++up_to_rank[point.rank];
  }
  std::partial_sum(up_to_rank.begin(), up_to_rank.end(), up_to_rank.begin());
  return static_cast<std::uint32_t>(std::upper_bound(up_to_rank.begin(), up_to_rank.end(), count) - up_to_rank.begin());
}

void PointStore::thin() {
  for (std::size_t index = first_open(); index < batches_.size(); ++index) {
    PointBatch& batch = batches_[index];
    auto kept = batch.points.begin();
    for (StoredPoint point : batch.points) {
      if (ranks_in<false>(batch, open_poses_[index - first_open()], point)) *kept++ = point;
    }
    size_ -= batch.points.end() - kept;
    batch.points.erase(kept, batch.points.end());
    batch.points.shrink_to_fit();
  }
  if (size_ > capacity_) {
    rank_limit_ = rank_limit_for(capacity_ - capacity_ / 16);
    for (PointBatch& batch : batches_) {
      size_ -= std::erase_if(batch.points, [&](const StoredPoint& point) { return point.rank >= rank_limit_; });
      batch.points.shrink_to_fit();
    }
  }
  thinned_size_ = size_;
}

void PointStore::finish() {
  if (open_poses_.empty()) return;
  thin();
  columns_ = {};
  open_poses_.clear();
  filling_.clear();
}

void PointStore::append(const PointStore& other, std::size_t first_frame) {
  finish();
  for (const PointBatch& batch : other.batches_) batches_.emplace_back(batch).frame += first_frame;
  size_ += other.size_;
  thin();
}

}  // namespace stemslam
