#include "scan_matching/carrier.hpp"

#include <algorithm>
#include <bit>

namespace stemslam {

void Carrier::observe(std::span<const Vector3f> points, const Vector3d& sensor_position) {
  constexpr double new_view = 0.4;  // m; more than a cell and most stems
  constexpr int remembered = 16;
  constexpr std::size_t cells = std::size_t{side} * side * side;
  if (last_position_ && (sensor_position - *last_position_).norm() < new_view) return;
  last_position_ = sensor_position;
  views_ = std::min(remembered, views_ + 1);
  history_.resize(cells);
  std::erase_if(active_, [&](int index) { return (history_[index] <<= 1U) == 0; });
  for (const Vector3f& point : points) {
    if (point.squaredNorm() >= reach * reach) continue;
    std::uint16_t& history = history_[cell_of(point)];
    if (history == 0) active_.push_back(cell_of(point));
    history |= 1U;
  }
  if (!is_known()) return;
  // The neighbours go too: range noise and vibration carry points across a cell's walls.
  mask_.assign(cells, 0);
  for (const int index : active_) {
    if (5 * std::popcount(history_[index]) < 4 * views_) continue;
    for (int near = 0; near < 27; ++near)
      mask_[index + ((near / 9 - 1) * side + near / 3 % 3 - 1) * side + near % 3 - 1] = 1;
  }
}

}  // namespace stemslam
