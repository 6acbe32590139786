// Poses in a stored map of a simulated stand with 800 stems a hectare, from frames of about 200 stems.
#include <benchmark/benchmark.h>

#include <cmath>

#include "../base/support/stands.hpp"
#include "stemslam/locate.hpp"

namespace stemslam {
namespace {

/// A map of `trees` stems, and 200 frames along a circle in it.
struct MapAndFrames {
  explicit MapAndFrames(std::int64_t trees, bool elsewhere = false) {
    Random random(1);
    const double half_width = std::sqrt(static_cast<double>(trees) / 0.32);
    map = test::random_stand(random, half_width);
    const test::Points stand = elsewhere ? test::random_stand(random, half_width) : map;
    for (int frame = 0; frame < 200; ++frame) {
      poses.push_back(test::yawed(1.8 * frame, {0.5 * half_width, 0, 0}) * shift_pose({0, -30, 0}));
      frames.emplace_back().stems = test::seen_from(stand, poses.back(), random, 33, 0.06, 0.7);
    }
  }

  test::Points map;
  std::vector<Pose> poses;
  std::vector<Frame> frames;
};

template <class Locate>
void time_frames(benchmark::State& state, const MapAndFrames& input, Locate locate) {
  std::size_t frame = 0;
  double located = 0;
  double wrong = 0;
  while (state.KeepRunning()) {
    const Location location = locate(input.frames[frame]);
    if (location.status != LocationStatus::lost) {
      ++located;
      wrong += test::distance(location.map_from_sensor, input.poses[frame]) > 0.5 ? 1 : 0;
    }
    frame = (frame + 1) % input.frames.size();
  }
  state.counters["located_share"] = located / static_cast<double>(state.iterations());
  state.counters["wrong"] = wrong;
}

void locate_index(benchmark::State& state) {
  const MapAndFrames input(state.range(0));
  while (state.KeepRunning()) benchmark::DoNotOptimize(Locator(input.map));
}

void locate_tracking(benchmark::State& state) {
  const MapAndFrames input(state.range(0));
  Locator locator(input.map);
  time_frames(state, input, [&](const Frame& frame) { return locator.push(frame); });
}

/// With a second argument of 1 the frames are of another forest, so that every search is as long as it can be.
void locate_search(benchmark::State& state) {
  const MapAndFrames input(state.range(0), state.range(1) == 1);
  const Locator locator(input.map);
  time_frames(state, input, [&](const Frame& frame) { return locator.find(frame); });
}

BENCHMARK(locate_index)->Arg(18'000)->Arg(180'000)->Iterations(1)->Unit(benchmark::kMillisecond);
BENCHMARK(locate_tracking)->Arg(18'000)->Arg(180'000)->Iterations(1000)->Unit(benchmark::kMillisecond);
BENCHMARK(locate_search)->ArgsProduct({{18'000, 180'000}, {0, 1}})->Iterations(50)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace stemslam
