// Dense points on their way to frames of stems.
#pragma once

#include "cloud/point_store.hpp"
#include "formats/reading.hpp"
#include "front_end/sweep_stage.hpp"
#include "stemslam/front_end.hpp"

namespace stemslam {

/// Sweeps go through the front end, a frame for each. Registered clouds are pooled as they are, into one frame.
class PointInput {
 public:
  PointInput(Reading& reading, const SweepObserver& observer, std::function<void(Frame)> on_frame);

  void push(const Sweep& cloud, const FrameOrigin& origin);
  /// Passes on the last frames, and gives `run` its points.
  void finish(Run& run);

 private:
  void keep_points_of(const DeskewedSweep& sweep);
  void take(DeskewedSweep sweep);
  void pool_waiting_sweeps();

  Reading& reading_;
  const SweepObserver& observer_;
  std::function<void(Frame)> on_frame_;
  std::shared_ptr<PointStore> store_ = std::make_shared<PointStore>();
  std::optional<bool> registered_;  ///< once a cloud was large enough to tell
  bool certain_sweeps_ = false;
  std::size_t clouds_ = 0;
  std::size_t frames_ = 0;
  int piece_ = 0;
  Frame last_;                        ///< only its number and time
  std::optional<SweepStage> sweeps_;  ///< last, since its second thread uses `store_`, `frames_` and `piece_`
};

}  // namespace stemslam
