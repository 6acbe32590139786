#pragma once

#include <deque>

#include "formats/reading.hpp"

namespace stemslam {

/// Brings diameters to metres. Where a file names no unit, it is decided once for the run, on its first few frames.
class DiameterUnits {
 public:
  DiameterUnits(Reading& reading, std::function<void(Frame)> on_frame)
      : reading_(reading), on_frame_(std::move(on_frame)) {}

  void push(Frame frame, bool in_doubt, const std::string& file);
  /// Passes on the frames that wait.
  void release();

 private:
  struct Held {
    Frame frame;
    bool in_doubt;
    std::string file;
  };

  void settle_diameter_unit();
  void pass_on(Held held);

  Reading& reading_;
  std::function<void(Frame)> on_frame_;
  std::deque<Held> held_;
  std::vector<double> diameters_;  ///< in the unknown unit, until it is settled
  std::optional<double> diameter_scale_;
};

}  // namespace stemslam
