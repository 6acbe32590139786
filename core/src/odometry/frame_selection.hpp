// Which frames are worth sending, decided as they arrive.
#pragma once

#include <optional>

#include "stemslam/odometry.hpp"

namespace stemslam {

struct Selection {
  bool previous = false;  ///< the frame before this one is wanted after all, if it was skipped
  bool current = false;
};

/// Keeps a frame once the sensor has moved or turned enough to see the stand anew, and every frame whose match is weak.
class FrameSelection {
 public:
  /// `spacing` is in m of travel; 0 keeps every frame.
  explicit FrameSelection(double spacing) : spacing_(spacing) {}

  Selection select(const OdometryStep& step, std::size_t stems);

 private:
  /// 1 for a frame that is just worth keeping for its place alone.
  [[nodiscard]] double novelty(const Pose& map_from_sensor, std::size_t stems) const;

  double spacing_;
  std::optional<OdometryStep> kept_;
  int skipped_ = 0;
  bool was_strong_ = false;
  double usual_overlap_ = 0;
};

}  // namespace stemslam
