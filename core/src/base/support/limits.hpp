// The most that the readers accept. docs/formats.md states the same figures.
#pragma once

#include <cstddef>
#include <cstdint>

#include "stemslam/frames.hpp"

namespace stemslam::limits {

inline constexpr std::size_t frames = 5'000'000;              ///< of a run in memory: five days and nights at 10 Hz
inline constexpr std::size_t detections = 300'000'000;        ///< of a run in memory
inline constexpr std::size_t points = 50'000'000;             ///< of one frame of a table
inline constexpr std::size_t sweep_points = 2'000'000;        ///< a cloud with more is a registered one
inline constexpr std::uint64_t cloud_points = 4'000'000'000;  ///< of one cloud file
inline constexpr std::size_t listed_trees = 1'000'000;        ///< of a tree list that keeps its columns, and of edits
inline constexpr std::size_t boundary_corners = 20'000;
inline constexpr std::size_t boundary_bytes = 1U << 26U;
inline constexpr std::size_t plots = 10'000;
inline constexpr std::size_t line_bytes = 1U << 20U;
inline constexpr std::size_t record_bytes = 1U << 16U;   ///< of one point in a binary cloud
inline constexpr std::size_t archive_bytes = 1U << 30U;  ///< of a .zip or an unpacked PCD block, held in memory

}  // namespace stemslam::limits
