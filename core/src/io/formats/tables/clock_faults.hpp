// Where stamps alone would merge frames, the stems tell them apart: no frame shows a stem twice.
#pragma once

#include <span>
#include <vector>

#include "stemslam/frames.hpp"

namespace stemslam {

/// Consecutive rows of a table that have the same frame number or time, which is the `key`.
struct RowGroup {
  double key = 0;
  Frame frame;
};

/// The groups at which the clock or the frame counter starts again or steps back, as opposed to rows that are merely
/// out of order. `by_time` says that the keys are times.
std::vector<std::size_t> find_restarts(std::span<const RowGroup> groups, bool by_time);

/// The rows at which a further frame starts among stems that share a rounded stamp. Where stamps are known to be
/// rounded, `known_size` is the number of stems in recent frames, and less evidence serves; else it is 0.
std::vector<std::size_t> find_frame_starts(std::span<const Eigen::Vector3d> stems, std::size_t known_size);

}  // namespace stemslam
