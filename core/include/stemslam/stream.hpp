// The vehicle's side of a poor link: frames in, small self-contained packets out. `read_run` reads them back.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "stemslam/odometry.hpp"

namespace stemslam {

struct PackSettings {
  /// m of travel between the frames that are sent. Turns, weak matches and sparse frames send more; 0 sends all.
  double spacing = 0.4;
  double resolution = 0.01;  ///< m, to which stems are rounded: whole millimetres up to 1 m
};

struct PackStep {
  OdometryStep odometry;
  /// To send now: none if the frame adds little, and two if the frame before it turns out to matter too.
  std::vector<std::string> packets;
};

/// Runs the live odometry, selects frames and writes the .stems format of docs/streaming.md, in bounded memory.
class Packer {
 public:
  /// Throws InputError for settings out of range.
  explicit Packer(const PackSettings& settings = {});
  Packer(Packer&&) noexcept;
  Packer& operator=(Packer&&) noexcept;
  ~Packer();

  PackStep push(const Frame& frame);

  /// The last frame if it is unsent, and the packet that closes the stream.
  std::vector<std::string> finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace stemslam
