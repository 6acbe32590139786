// What takes one sweep or frame at a time. wasm/src/core.d.ts declares the same names.
#include <emscripten/bind.h>

#include "values.hpp"

namespace stemslam::bindings {
namespace {

struct LiveFrontEnd {
  val push(const val& sweep) {
    return guarded([&] { return to_js(front_end.push(sweep_from(sweep, pushed++))); });
  }
  val push_imu(const val& sample) {
    return guarded([&] {
      front_end.push_imu(imu_sample_from(sample));
      return val::undefined();
    });
  }
  [[nodiscard]] val pose() const {
    return guarded([&] {
      const std::optional<SweepPose> latest = front_end.pose();
      if (!latest) return val::undefined();
      return object({{"number", latest->number},
                     {"time", latest->time},
                     {"pose", latest->odometry_from_sensor},
                     {"piece", latest->piece},
                     {"matched", latest->matched}});
    });
  }
  val finish() {
    return guarded([&] { return to_js(front_end.finish()); });
  }
  [[nodiscard]] val remarks() const {
    return guarded([&] {
      const Run run = front_end.remarks();
      return object({{"notes", run.notes}, {"warnings", run.warnings}});
    });
  }

  FrontEnd front_end;
  std::int64_t pushed = 0;
};

struct LiveOdometry {
  val push(const val& frame) {
    return guarded([&] { return to_js(odometry.push(frame_from(frame, pushed++))); });
  }

  Odometry odometry;
  std::int64_t pushed = 0;
};

struct LiveLocator {
  val push(const val& frame) {
    return guarded([&] { return to_js(locator.push(frame_from(frame, pushed++))); });
  }
  [[nodiscard]] val find(const val& frame) const {
    return guarded([&] { return to_js(locator.find(frame_from(frame, 0))); });
  }

  Locator locator;
  std::int64_t pushed = 0;
};

val make_front_end(const std::string& up) {
  return guarded([&] { return val(LiveFrontEnd{FrontEnd(enum_from<UpAxis>("up", up))}); });
}

val make_locator(const val& stems) {
  return guarded([&] { return val(LiveLocator{Locator(points_from(stems))}); });
}

}  // namespace

EMSCRIPTEN_BINDINGS(live) {
  using emscripten::class_;
  class_<LiveFrontEnd>("FrontEnd")
      .function("push", &LiveFrontEnd::push)
      .function("pushImu", &LiveFrontEnd::push_imu)
      .function("pose", &LiveFrontEnd::pose)
      .function("finish", &LiveFrontEnd::finish)
      .function("remarks", &LiveFrontEnd::remarks);
  class_<LiveOdometry>("Odometry").constructor<>().function("push", &LiveOdometry::push);
  class_<LiveLocator>("Locator").function("push", &LiveLocator::push).function("find", &LiveLocator::find);
  emscripten::function("frontEnd", make_front_end);
  emscripten::function("locator", make_locator);
}

}  // namespace stemslam::bindings
