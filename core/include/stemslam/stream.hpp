// The vehicle's side of a poor link: frames in, small self-contained packets out. `read_run` reads them back.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "stemslam/odometry.hpp"

namespace stemslam {

struct PackSettings {
  /// Scales what a frame must add, in new stems or in motion, to be sent: more sends fewer frames, and 0 sends all.
  double thinning = 1;
  double resolution = 0.03;  ///< m, in whole mm up to 1 m; stems are rounded to it, and heights to twice it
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
