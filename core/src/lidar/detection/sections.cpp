#include "detection/sections.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace stemslam::detection {
namespace {

using Eigen::Vector3f;

constexpr float cell = 0.11F;  // m; points in touching cells are connected
constexpr int side = static_cast<int>(2 * Ground::reach / cell) + 4;
constexpr float widest_section = 0.7F;  // m, radius
constexpr int none = -1;

int cell_of(const Vector3f& point) {
  const auto index = [](float coordinate) { return static_cast<int>((coordinate + Ground::reach) / cell) + 1; };
  return index(point.x()) * side + index(point.y());
}

class Slicer {
 public:
  void cut(int slice, const std::vector<Vector3f>& points) {
    next_.resize(points.size());
    for (int index = 0; index < std::ssize(points); ++index)
      next_[index] = std::exchange(head_[cell_of(points[index])], index);
    for (const Vector3f& point : points) {
      if (head_[cell_of(point)] == none) continue;
      const auto first = static_cast<int>(slices_.points.size());
      flood(cell_of(point), points);
      close_section(slice, first);
    }
  }

  Slices take() { return std::move(slices_); }

 private:
  // Takes the blob's points out of the grid, which is thus empty again after each slice.
  void flood(int start, const std::vector<Vector3f>& points) {
    open_.assign(1, start);
    while (!open_.empty()) {
      const int here = open_.back();
      open_.pop_back();
      if (head_[here] == none) continue;
      for (int index = std::exchange(head_[here], none); index != none; index = next_[index]) {
        slices_.points.push_back(points[index]);
      }
      for (const int step : {-side - 1, -side, -side + 1, -1, 1, side - 1, side, side + 1}) {
        if (head_[here + step] != none) open_.push_back(here + step);
      }
    }
  }

  void close_section(int slice, int first) {
    Section section{Vector3f::Zero(), 0, slice, first, static_cast<int>(slices_.points.size()) - first};
    for (const Vector3f& point : slices_.points_of(section)) section.centre += point;
    section.centre /= static_cast<float>(section.count);
    for (const Vector3f& point : slices_.points_of(section)) {
      section.radius = std::max(section.radius, (point - section.centre).head<2>().norm());
    }
    if (section.radius <= widest_section) {
      slices_.sections.push_back(section);
    } else {
      slices_.points.resize(first);
    }
  }

  Slices slices_;
  std::vector<int> head_ = std::vector<int>(std::size_t{side} * side, none);  // each cell's list of points
  std::vector<int> next_;
  std::vector<int> open_;
};

}  // namespace

Slices cut_slices(const std::vector<Vector3f>& points, const Ground& ground) {
  std::array<std::vector<Vector3f>, Slices::count> in_slice;
  for (const Vector3f& point : points) {
    const float slice = (point.z() - ground.height(point.head<2>()) - Slices::lowest) / Slices::thickness;
    if (slice >= 0 && slice < Slices::count) in_slice[static_cast<std::size_t>(slice)].push_back(point);
  }
  Slicer slicer;
  for (int slice = 0; slice < Slices::count; ++slice) slicer.cut(slice, in_slice[slice]);
  return slicer.take();
}

}  // namespace stemslam::detection
