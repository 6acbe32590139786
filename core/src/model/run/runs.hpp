// The runs that a Run joins.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "stemslam/frames.hpp"

namespace stemslam {

/// Frames `first` up to `end`.
struct FrameSpan {
  std::size_t first = 0;
  std::size_t end = 0;

  [[nodiscard]] std::size_t size() const { return end - first; }
  [[nodiscard]] bool contains(std::size_t frame) const { return frame >= first && frame < end; }
  /// A run of one frame is a finished map of stems, such as a field survey or a plot cloud.
  [[nodiscard]] bool is_stem_map() const { return size() == 1; }
  template <class Item>
  [[nodiscard]] std::span<const Item> of(const std::vector<Item>& one_a_frame) const {
    return std::span(one_a_frame).subspan(first, size());
  }
};

/// One span for each run; a plain run has one.
inline std::vector<FrameSpan> spans_of(const Run& runs) {
  std::vector<FrameSpan> spans{{0, runs.frames.size()}};
  for (const std::size_t start : runs.run_starts) {
    spans.back().end = start;
    spans.push_back({start, runs.frames.size()});
  }
  return spans;
}

/// The run that a frame is of, counted from 1.
inline std::size_t run_number(const Run& runs, std::size_t frame) {
  return 1 + (std::upper_bound(runs.run_starts.begin(), runs.run_starts.end(), frame) - runs.run_starts.begin());
}

/// Whether these are sweeps that the user's own poses have registered.
inline bool has_given_poses(const Run& run) { return run.registered && !run.frames.empty() && run.frames[0].scan; }

inline bool has_stem_maps(const Run& runs) {
  const std::vector<FrameSpan> spans = spans_of(runs);
  return std::any_of(spans.begin(), spans.end(), [](const FrameSpan& span) { return span.is_stem_map(); });
}

/// Whether some run is a sensor's, with a path that can drift.
inline bool has_path(const Run& runs) {
  const std::vector<FrameSpan> spans = spans_of(runs);
  return !runs.registered && std::any_of(spans.begin(), spans.end(), [](FrameSpan run) { return !run.is_stem_map(); });
}

/// Whether the map has the coordinates of its input, which may be real ones, and not those of a sensor's first pose.
inline bool keeps_coordinates(const Run& runs) {
  return runs.registered || (!runs.run_starts.empty() && runs.run_starts.front() == 1);
}

}  // namespace stemslam
