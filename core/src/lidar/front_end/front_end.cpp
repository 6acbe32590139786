#include "stemslam/front_end.hpp"

#include "front_end/sweep_stage.hpp"

namespace stemslam {

struct FrontEnd::State {
  explicit State(UpAxis up) : stage(up, 1, [this](DeskewedSweep sweep) { ready.push_back(std::move(sweep.frame)); }) {}

  std::vector<Frame> ready;
  SweepStage stage;
};

FrontEnd::FrontEnd(UpAxis up) : state_(std::make_unique<State>(up)) {}
FrontEnd::FrontEnd(FrontEnd&&) noexcept = default;
FrontEnd& FrontEnd::operator=(FrontEnd&&) noexcept = default;
FrontEnd::~FrontEnd() = default;

std::vector<Frame> FrontEnd::push(const Sweep& sweep) {
  state_->stage.push(sweep);
  return std::exchange(state_->ready, {});
}

void FrontEnd::push_imu(const ImuSample& sample) { state_->stage.push(sample); }

std::optional<SweepPose> FrontEnd::pose() const { return state_->stage.latest(); }

std::vector<Frame> FrontEnd::finish() {
  state_->stage.finish();
  return std::exchange(state_->ready, {});
}

Run FrontEnd::remarks() const { return state_->stage.remarks(); }

}  // namespace stemslam
