// When a run looked at the place of each tree, and how likely it was to detect a tree there.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <span>

#include "geometry/rigid.hpp"
#include "run/runs.hpp"
#include "stemslam/result.hpp"

namespace stemslam {

/// m; many sensors and detectors drop what is nearer, so a miss there says nothing.
inline constexpr double blind_range = 2;

/// One frame's view of one tree's place.
struct Look {
  std::size_t frame = 0;
  double distance = 0;     ///< m along the path
  Eigen::Vector2f sensor;  ///< m, from the tree
  float chance = 0;        ///< that a typical tree is detected there
  /// Frames from one spot share a weight of 1: what hides a stem from one of them hides it from all.
  float weight = 0;
  bool detected = false;
};

/// By tree id: the frames in which one run detected it, rising.
using DetectingFrames = std::vector<std::vector<std::uint32_t>>;
DetectingFrames detecting_frames(const Run& runs, const MapResult& map, FrameSpan run);

/// The chance of a detection is measured on the run itself, by range and by bearing in the sensor's frame, so it knows
/// the field of view and what the carrier hides.
class RunLooks {
 public:
  /// Whether a tree, by its id, counts toward the chances in a frame.
  using Typical = std::function<bool(std::size_t, std::size_t)>;

  /// No look from beyond `farthest` (m) counts. `map`
  /// must outlive this.
  RunLooks(const Run& runs, const MapResult& map, FrameSpan run, const Typical& typical, double farthest = INFINITY);

  /// The chance at the best range, for a bearing well inside the view.
  [[nodiscard]] double best_chance() const;

  /// Calls `visit(id, looks)` for each tree that was in view, with its looks in order.
  void for_each_tree(const std::function<void(std::size_t, std::span<const Look>)>& visit) const;

 private:
  static constexpr std::size_t rings = 12;
  static constexpr std::size_t sectors = 48;
  static constexpr std::size_t wedges = 8;

  struct View {
    std::size_t frame = 0;
    Vector2d position;
    Vector2d ahead;  ///< a direction that turns with the sensor
    double distance = 0;
    float weight = 0;
    /// m, to the farthest detection in each wedge of bearings. Well beyond that, the view is taken to be blocked.
    std::array<float, wedges> horizon{};
  };
  struct Cell {
    std::size_t ring;
    std::size_t sector;
  };

  void add_views(const Run& runs, FrameSpan run);
  void weigh_views();
  void measure_chances(const Typical& typical);
  /// Calls `visit(id, view, cell, detected)`, tree by tree, for every `stride`th view that shows the tree's place.
  template <class Visit>
  void for_each_look(std::size_t stride, Visit visit) const;

  const MapResult& map_;
  DetectingFrames detections_;
  std::vector<View> views_;
  double range_ = 0;  ///< m, within which nearly all detections lie
  std::array<double, rings> by_ring_{};
  std::array<double, sectors> by_sector_{};
};

}  // namespace stemslam
