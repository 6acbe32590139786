#include <cmath>
#include <utility>

#include "link/envelope.hpp"
#include "link/payload.hpp"
#include "odometry/frame_selection.hpp"
#include "stemslam/stream.hpp"
#include "support/crc32.hpp"

namespace stemslam {

struct Packer::State {
  PackSettings settings;
  Odometry odometry;
  FrameSelection selection;
  Payload next;  ///< holds the last frame while it is unsent
  bool finished = false;

  explicit State(const PackSettings& chosen) : settings(chosen), selection(chosen.thinning) {}

  /// The first packet's content names the recording, so the same input always gives the same bytes.
  std::string send() {
    if (next.sequence == 0) next.recording = crc32_of(encode_payload(next, settings.resolution));
    std::string packet = wrap_packet(encode_payload(next, settings.resolution));
    ++next.sequence;
    next.frame.reset();
    return packet;
  }
};

Packer::Packer(const PackSettings& settings) : state_(std::make_unique<State>(settings)) {
  if (!(settings.resolution >= 0.001 && settings.resolution <= 1))
    throw InputError("the resolution must be from 0.001 to 1 m");
  if (!(settings.thinning >= 0)) throw InputError("the thinning must not be negative");
}

Packer::Packer(Packer&&) noexcept = default;
Packer& Packer::operator=(Packer&&) noexcept = default;
Packer::~Packer() = default;

PackStep Packer::push(const Frame& frame) {
  State& state = *state_;
  if (state.finished) throw InputError("the stream is finished and takes no more frames");
  PackStep step{state.odometry.push(frame), {}};
  const Selection selection = state.selection.select(step.odometry, frame.stems);
  if (selection.previous && state.next.frame) step.packets.push_back(state.send());
  state.next.frame = frame;
  state.next.frame->prior = Prior{step.odometry.map_from_sensor, step.odometry.piece};
  if (selection.current) step.packets.push_back(state.send());
  return step;
}

std::vector<std::string> Packer::finish() {
  std::vector<std::string> packets;
  if (std::exchange(state_->finished, true)) return packets;
  if (state_->next.frame) packets.push_back(state_->send());
  packets.push_back(state_->send());
  return packets;
}

}  // namespace stemslam
