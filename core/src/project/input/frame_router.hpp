#pragma once

#include <variant>

#include "input/diameter_units.hpp"
#include "input/point_input.hpp"

namespace stemslam {

/// Sends what the readers give on as stems or as dense points. A table may hold a sweep and a cloud file stems, so that
/// is decided once for the run, on its first few frames.
class FrameRouter {
 public:
  FrameRouter(Reading& reading, const SweepObserver& observer, std::function<void(Frame)> on_frame);

  void push(std::variant<Frame, Sweep> content, FrameOrigin origin, const std::string& file);
  /// Passes on the last frames, and gives the run's remarks and points.
  Run finish();

  [[nodiscard]] bool has_dense_points() const { return dense_; }

 private:
  struct Held {
    std::variant<Frame, Sweep> content;
    FrameOrigin origin;
    std::string file;
  };

  void release();

  Reading& reading_;
  const SweepObserver& observer_;
  std::function<void(Frame)> on_frame_;
  DiameterUnits stems_;
  std::optional<PointInput> points_;
  std::deque<Held> held_;
  std::size_t frames_seen_ = 0;
  bool dense_;
};

}  // namespace stemslam
